import { expect, onTestFinished, test } from "vitest";
import { startBank } from "../support/bank.ts";
import { serve } from "../support/process.ts";
import {
  addPisp,
  expectMoneyConserved,
  gbp,
  sender,
  setScene,
  TRANSACTIONS,
  transactionRequest,
  useScheme,
} from "./fixtures/scheme.ts";

const bank = await useScheme({ mojaloopAuthService: "centralauth", logLevel: "silent" });
const pisp = await addPisp(bank, {}, { timeoutMs: 100_000 });
const flags = { databaseUrl: bank.databaseUrl, mojaloopAuthService: "centralauth" };

/** Stands in for waiting until a dead process's leases have run out. */
function hastenJobs() {
  const timer = setInterval(
    () => bank.sql("UPDATE payglot.jobs SET taken_until = now() WHERE taken_until > now()"),
    400,
  );
  onTestFinished(() => clearInterval(timer));
}

function acceptance(
  { key }: Awaited<ReturnType<typeof setScene>>,
  { authorizationRequestId, challenge }: Record<"authorizationRequestId" | "challenge", string>,
) {
  return [
    `/thirdpartyRequests/authorizations/${authorizationRequestId}`,
    { responseType: "ACCEPTED", signedPayload: key.sign(challenge) },
  ] as const;
}

test("a transfer ends once when every write is cut short after its effects and taken again", async () => {
  const { pay, balances } = await setScene(bank, pisp);
  // A sequence is not rolled back, so each state's first write fails and its second goes through.
  const states = [
    "authorizing",
    "holding",
    "transferring",
    "completed",
    "reserving",
    "reserved",
    "committed",
    "RESERVED",
    "COMMITTED",
  ];
  await bank.sql(`${states.map((state) => `CREATE SEQUENCE public."${state}";`).join("")}
    CREATE FUNCTION payglot.cut() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF nextval(format('public.%I', coalesce(NEW.state->>'stage', NEW.state->>'state'))) = 1 THEN RAISE 'cut short'; END IF;
      RETURN NEW; END $$;
    CREATE TRIGGER cut BEFORE INSERT OR UPDATE ON payglot.mojaloop_records FOR EACH ROW
      WHEN (coalesce(NEW.state->>'stage', NEW.state->>'state') IS NOT NULL) EXECUTE FUNCTION payglot.cut()`);
  onTestFinished(async () => void (await bank.sql("DROP FUNCTION payglot.cut CASCADE")));
  hastenJobs();
  const transactionRequestId = crypto.randomUUID();
  expect(await pay({ transactionRequestId })).toMatchObject({ transactionState: "COMPLETED" });
  await expectMoneyConserved(bank);
  await expect
    .poll(() =>
      bank.sql(
        "SELECT sequencename FROM pg_sequences WHERE schemaname = 'public' AND coalesce(last_value, 0) < 2",
      ),
    )
    .toEqual([]);
  expect(await balances()).toEqual(["90.00", "9.90"]);
  expect(pisp.outcomes(transactionRequestId)).toHaveLength(1);
});

test("a message whose handling fails is stored with the step that sent it, and handled later", async () => {
  const { payee, ask, key, balances } = await setScene(bank, pisp);
  // The payee's DFSP cannot look its customer up, and so cannot quote.
  await bank.sql("ALTER TABLE payglot.directory RENAME TO away");
  const asked = ask();
  await expect
    .poll(() => bank.sql("SELECT task->'deliver'->'body'->'payee' AS payee FROM payglot.jobs"))
    .toContainEqual({ payee: payee.party });
  await bank.sql("ALTER TABLE payglot.away RENAME TO directory");
  hastenJobs();
  expect(await pisp.client.approve(await asked, key)).toMatchObject({
    transactionState: "COMPLETED",
  });
  await expect.poll(balances).toEqual(["90.00", "9.90"]);
});

test("the hub's timer still ends a transfer whose payee's DFSP cannot store its answer", async () => {
  const { pay, balances } = await setScene(bank, pisp);
  const stages = "SELECT state->>'stage' AS stage FROM payglot.mojaloop_records";
  await bank.sql(`ALTER TABLE payglot.mojaloop_records
    ADD CONSTRAINT stuck CHECK (state->>'stage' IS DISTINCT FROM 'reserved') NOT VALID`);
  hastenJobs();
  const ended = pay().catch((error: unknown) => error);
  await expect.poll(() => bank.sql(stages)).toContainEqual({ stage: "reserving" });
  await bank.advance("PT61S");
  expect(await ended).toMatchObject({ code: "6003" });
  await bank.sql("ALTER TABLE payglot.mojaloop_records DROP CONSTRAINT stuck");
  await expectMoneyConserved(bank);
  expect(await balances()).toEqual(["100.00", "0.00"]);
});

test("a write that the database rejects fails none of those that arrived with it", async () => {
  const { link, payee } = await setScene(bank, pisp);
  await bank.sql(`ALTER TABLE payglot.mojaloop_records
    ADD CONSTRAINT picky CHECK (state->'request'->>'note' IS DISTINCT FROM 'no') NOT VALID`);
  onTestFinished(async () => {
    await bank.sql("ALTER TABLE payglot.mojaloop_records DROP CONSTRAINT picky");
  });
  const notes = Array.from({ length: 20 }, (_, index) => (index % 5 === 2 ? "no" : "yes"));
  const answers = await Promise.all(
    notes.map((note) =>
      pisp.send(
        "POST",
        TRANSACTIONS,
        transactionRequest(link.scopes[0]?.address, payee.party, { note }),
      ),
    ),
  );
  expect(answers.map(({ status }) => status)).toEqual(
    notes.map((note) => (note === "no" ? 500 : 202)),
  );
});

test("a link that another instance makes or ends counts here at once", async () => {
  const second = await startBank(flags);
  onTestFinished(() => second.stop());
  const there = sender(second.url, pisp.clientId);
  const scene = await setScene(bank, pisp);
  const signThere = async (key: typeof scene.key) => {
    const terms = await scene.ask({ amount: gbp("1") });
    await there("PUT", ...acceptance({ ...scene, key }, terms));
    const outcomes = () => pisp.outcomes(terms.transactionRequestId);
    await expect.poll(outcomes).toHaveLength(1);
    return outcomes()[0]?.body;
  };
  expect(await signThere(scene.key)).toMatchObject({ transactionState: "COMPLETED" });
  const device = await pisp.link(scene.payer.id);
  expect(await signThere(device.key)).toMatchObject({ transactionState: "COMPLETED" });
  await pisp.client.unlink(device.link);
  expect(await signThere(device.key)).toMatchObject({ errorInformation: { errorCode: "6201" } });
  await expect.poll(scene.balances).toEqual(["98.00", "1.98"]);
});

test("acceptances and rejections that race on two instances end each request once", async () => {
  const second = await startBank(flags);
  onTestFinished(() => second.stop());
  const scene = await setScene(bank, pisp);
  const all = await Promise.all(Array.from({ length: 12 }, () => scene.ask({ amount: gbp("1") })));
  const senders = [pisp.send, sender(second.url, pisp.clientId)];
  await Promise.all(
    all.flatMap((terms, index) => {
      const [path, body] = acceptance(scene, terms);
      const rival = index % 2 ? [pisp.send("PUT", path, { responseType: "REJECTED" })] : [];
      return [...senders.map((send) => send("PUT", path, body)), ...rival];
    }),
  );
  const outcomes = () => all.map(({ transactionRequestId }) => pisp.outcomes(transactionRequestId));
  await expect.poll(() => outcomes().map(({ length }) => length)).toEqual(all.map(() => 1));
  await expectMoneyConserved(bank);
  const paid = outcomes().filter(
    ([outcome]) => outcome?.body.transactionState === "COMPLETED",
  ).length;
  expect(paid).toBeGreaterThanOrEqual(6);
  expect(await scene.balances()).toEqual([`${100 - paid}.00`, ((paid * 99) / 100).toFixed(2)]);
});

test("what a killed process has acknowledged, another finishes", async () => {
  const doomed = await serve([
    "--database-url",
    bank.databaseUrl,
    "--demo",
    "false",
    "--mojaloop-auth-service",
    "centralauth",
  ]);
  const scene = await setScene(bank, pisp);
  const all = await Promise.all(Array.from({ length: 10 }, () => scene.ask({ amount: gbp("1") })));
  // One after another, so that the kill finds the transfers at different steps.
  for (const terms of all)
    expect(
      (await sender(doomed.url, pisp.clientId)("PUT", ...acceptance(scene, terms))).status,
    ).toBe(200);
  await doomed.stop("SIGKILL");
  hastenJobs();
  await bank.sql("UPDATE payglot.deliveries SET due_at = now() WHERE status = 'pending'");
  const states = () =>
    all.map(({ transactionRequestId: id }) => [
      ...new Set(pisp.outcomes(id).map(({ body }) => body.transactionState)),
    ]);
  await expect.poll(states).toEqual(all.map(() => ["COMPLETED"]));
  await expectMoneyConserved(bank);
  expect(await scene.balances()).toEqual(["90.00", "9.90"]);
});
