import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { GenericKey } from "../../src/client/index.ts";
import { startBank } from "../support/bank.ts";
import { createDatabase, query } from "../support/database.ts";
import { send } from "../support/http.ts";
import { authority, startLiveBank } from "../support/live.ts";
import { serve } from "../support/process.ts";
import { dataFolder } from "../support/scratch.ts";
import { addPayee, addPisp, CALLBACK_URI, gbp, openMailbox, setScene } from "./fixtures/scheme.ts";

const folder = (files: Record<string, string>) => {
  const dir = dataFolder();
  mkdirSync(dir, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  return (name: string) => join(dir, name);
};

/** A sandbox in another process, which trusts the live banks' certificates. */
async function startHub() {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  const env = { NODE_EXTRA_CA_CERTS: folder({ ca: authority.cert })("ca") };
  const hub = await serve(["--database-url", database.url, "--demo", "false"], { env });
  return { ...hub, sql: (text: string) => query(database.url, text) };
}

test("a live bank pays and is paid through a switch in another process", async () => {
  const hub = await startHub();
  const { body: member } = await hub.admin("POST", "/sandbox/clients", {
    clientId: "livebank",
    strict: true,
    mojaloop: { role: "dfsp" },
  });
  const file = folder({ cert: member.cert, key: member.key, ca: hub.caCert });
  const phone = await openMailbox();
  const bank = await startLiveBank(
    {
      mojaloopDfspId: "livebank",
      mojaloopHubUrl: `https://127.0.0.1:${new URL(hub.tlsUrl).port}/mojaloop`,
      mojaloopAuthService: "centralauth",
      mojaloopCert: file("cert"),
      mojaloopKey: file("key"),
      mojaloopCa: file("ca"),
      codeWebhookUrl: `${phone.url}/codes`,
    },
    { PAYGLOT_CODE_WEBHOOK_SECRET: "t".repeat(32) },
  );
  onTestFinished(() => bank.stop());
  const { dispatcher, tlsUrl } = bank;
  const jwks = (await send("GET", `${tlsUrl}/mojaloop/jwks.json`, { dispatcher })).body;
  await hub.admin("PATCH", "/admin/clients/livebank", {
    jwks,
    mojaloopCallbackUrl: `${tlsUrl}/mojaloop`,
  });
  await bank.addClient({
    clientId: "hub",
    jwks: (await send("GET", `${hub.url}/mojaloop/jwks.json`)).body,
  });
  const pisp = await addPisp(hub, {}, { callbackKeys: { livebank: jwks } });
  await bank.addClient({ clientId: pisp.clientId, redirectUris: [CALLBACK_URI] });

  const headers = { "fspiop-source": pisp.clientId, date: new Date().toUTCString() };
  expect(
    (await send("GET", `${tlsUrl}/mojaloop/accounts/anyone`, { headers, dispatcher })).status,
  ).toBe(401);

  const [customer, payee, key] = [await bank.addCustomer(), await addPayee(hub), new GenericKey()];
  const addresses = (await pisp.client.accounts("livebank", customer.id)).map(
    ({ address }) => address,
  );
  const pending = await pisp.client.beginLink({
    dfspId: "livebank",
    userId: customer.id,
    addresses,
    channel: "OTP",
  });
  const link = await pisp.client.completeLink(
    pending,
    (await phone.next("POST /codes")).body.data.code,
    key,
  );
  const terms = await pisp.client.requestTransfer({ link, payee: payee.party, amount: gbp("30") });
  expect(await pisp.client.approve(terms, key)).toMatchObject({ transactionState: "COMPLETED" });
  await expect.poll(() => hub.account(payee)).toMatchObject({ balance: "29.70" });

  const { pay } = await setScene(hub, await addPisp(hub));
  await pay({
    payee: {
      partyIdInfo: { partyIdType: "ACCOUNT_ID", partyIdentifier: customer.id, fspId: "livebank" },
    },
  });
  await expect
    .poll(() => bank.account(customer))
    .toMatchObject({ balance: "80.00", available: "80.00" });
  const clearing =
    "SELECT balance::float FROM payglot.accounts WHERE kind = 'clearing' AND currency = 'GBP'";
  expect([await bank.sql(clearing), await hub.sql(clearing)]).toEqual([
    [{ balance: 20 }],
    [{ balance: -20 }],
  ]);
  await Promise.all([bank.expectBooksToBalance(), hub.expectBooksToBalance()]);
});

test("a DFSP that never hears a transfer's outcome keeps the money held and asks the hub", async () => {
  const hub = await startHub();
  const bank = await startBank({
    mojaloopDfspId: "outpost",
    mojaloopHubUrl: `${hub.url}/mojaloop`,
  });
  onTestFinished(() => bank.stop());
  await hub.addClient({
    clientId: "outpost",
    mojaloop: { role: "dfsp" },
    mojaloopCallbackUrl: `${bank.url}/mojaloop`,
  });
  const pisp = await addPisp(hub, {}, { timeoutMs: 100_000 });
  const [payer, payee] = [await bank.addCustomer(), await addPayee(hub, {}, "payglot")];
  const { link, key } = await pisp.link(payer.id, undefined, "outpost");
  await hub.sql(`
    CREATE FUNCTION payglot.lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
    CREATE TRIGGER lose BEFORE INSERT ON payglot.deliveries FOR EACH ROW
      WHEN (NEW.address LIKE '%/transfers/%') EXECUTE FUNCTION payglot.lose()`);

  const terms = await pisp.client.requestTransfer({ link, payee: payee.party, amount: gbp("10") });
  const outcome = pisp.client.approve(terms, key);
  await expect.poll(() => hub.account(payee)).toMatchObject({ balance: "10.00" });
  await bank.advance("PT30S");
  expect(await bank.account(payer)).toMatchObject({ balance: "100.00", available: "90.00" });

  await hub.sql("DROP TRIGGER lose ON payglot.deliveries");
  await bank.advance("PT10M");
  expect(await outcome).toMatchObject({ transactionState: "COMPLETED" });
  expect(await bank.account(payer)).toMatchObject({ balance: "90.00", available: "90.00" });
  expect(pisp.outcomes(terms.transactionRequestId)).toHaveLength(1);
  await bank.expectBooksToBalance();
});
