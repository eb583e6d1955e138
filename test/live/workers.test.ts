import { existsSync } from "node:fs";
import { join } from "node:path";
import { Agent } from "undici";
import { expect, onTestFinished, test } from "vitest";
import { createDatabase } from "../support/database.ts";
import { basic, send } from "../support/http.ts";
import { authority, secrets, writeTlsFiles } from "../support/live.ts";
import { operator } from "../support/operator.ts";
import { pay } from "../support/pay.ts";
import { launchCli, serve } from "../support/process.ts";
import { isAlive, postmasterPid, scratchFolder } from "../support/scratch.ts";
import { addLiveClient, askForToken } from "./fixtures/clients.ts";

const FLAGS = ["--workers", "2", "--log-level", "debug"];

const workersIn = ({ stderr }: { stderr: string }) =>
  [...stderr.matchAll(/"pid":(\d+),"msg":"a worker is ready"/g)].map(([, pid]) => Number(pid));

test("workers share the ports and the books, report as one, are replaced, and stop together", async () => {
  const server = await serve([...FLAGS, "--metrics", "true", "--demo", "false"]);
  await server.admin("PATCH", `/admin/clients/${server.client.clientId}`, {
    gsma: { flow: "synchronous" },
  });
  const parties = {
    from: await server.addCustomer({ balance: "10" }),
    to: await server.addCustomer(),
  };
  const answers = await Promise.all(Array.from({ length: 20 }, () => pay(server, parties)));
  expect(answers.filter(({ status }) => status === 201)).toHaveLength(10);
  await expect
    .poll(async () => (await server.admin("GET", "/metrics")).text)
    .toMatch(/^payglot_refusals_total\{reason="insufficient_funds"\} 10$/m);

  const [first = 0] = workersIn(server.output);
  process.kill(first, "SIGKILL");
  await expect.poll(() => workersIn(server.output)).toHaveLength(3);
  for (const _ of [1, 2, 3, 4]) {
    const fresh = { dispatcher: new Agent(), headers: { authorization: basic(server.client) } };
    const url = `${server.url}/1.2.0/mm/accounts/accountid/${parties.to.id}/balance`;
    expect((await send("GET", url, fresh)).body.currentBalance).toBe("110.00");
  }

  const postgres = postmasterPid(server.data);
  expect((await server.stop()).code).toBe(0);
  expect([postgres, ...workersIn(server.output)].filter(isAlive)).toEqual([]);
  expect(existsSync(join(server.data, "postgres", "postmaster.pid"))).toBe(false);
});

test("live workers serve mutual TLS, and do not outlive a killed primary", async () => {
  const database = await createDatabase();
  onTestFinished(async () => void (await database.drop()));
  const { tlsCert, tlsKey, clientCa } = await writeTlsFiles(scratchFolder());
  const tls = ["--tls-cert", tlsCert, "--tls-key", tlsKey, "--client-ca", clientCa];
  const ports = ["--port", "0", "--tls-port", "0", "--admin-port", "0"];
  const env = { ...secrets, PAYGLOT_DATABASE_URL: database.url };
  const { output, stop } = launchCli(["serve", "--mode", "live", ...FLAGS, ...tls, ...ports], {
    env,
  });
  await expect.poll(() => output.stdout, { message: output.stderr }).toContain("Console");
  const [tlsUrl = "", , url = ""] = output.stdout.match(/https?:\S+/g) ?? [];

  const client = await addLiveClient(operator({ url, adminToken: secrets.PAYGLOT_ADMIN_TOKEN }));
  for (const _ of [1, 2, 3, 4]) {
    const dispatcher = new Agent({
      connect: { ca: authority.cert, cert: client.cert, key: client.key },
    });
    expect((await askForToken(tlsUrl, client, { dispatcher })).status).toBe(200);
  }
  expect(workersIn(output).filter(isAlive)).toHaveLength(2);
  await stop("SIGKILL");
  await expect.poll(() => workersIn(output).filter(isAlive)).toEqual([]);
});
