import { describe, expect, test } from "vitest";
import { CODE, hrefOf, REDIRECT, useScene } from "../berlin/scene.ts";
import { replace, scene } from "../gsma/scene.ts";
import { playCustomer } from "../support/oauth.ts";
import { addHolder } from "../support/payers.ts";
import { ENDS, FLIGHTS, gsmaTransfer, listen, report, uaeFile, words } from "./flights.ts";

const { bank, tpp, addPerson } = await useScene({ rails: "reported" });

test.each(ENDS)("%s announces %s as %s, and not before", async (standard, end, said) => {
  const flight = await FLIGHTS[standard](bank);
  // A Mojaloop transfer expires within a minute. The others wait for as long as the rails take.
  if (standard !== "mojaloop") await bank.advance("P30D");
  // UAE announces the payment's making, and UK the end of its consent's time.
  const before = { uae: ["Pending"], uk: ["ACSP"] }[standard] ?? [];
  expect(await flight.heard()).toEqual(before);
  await flight.report(end);
  expect(await flight.heard()).toEqual([...before, said]);
});

describe("GSMA calls back", () => {
  const { channel, client } = scene(bank);

  async function callbacks() {
    const { url, all } = await listen(bank);
    return {
      headers: { "x-callback-url": url },
      heard: async () =>
        (await all()).map(({ body }) =>
          words(body.result, body.transactionStatus, body.batchStatus, body.errorDescription),
        ),
    };
  }

  async function hold() {
    const [payer, maker] = [await addHolder(bank), await callbacks()];
    const as = await channel({ flow: "asynchronous", confirmation: "explicit" });
    const { body } = await as.pay(gsmaTransfer(payer), maker.headers);
    const decide = (status: string, headers = {}) =>
      as.patch(
        `/transactions/${body.objectReference}`,
        replace("transactionStatus", status),
        headers,
      );
    return { payer, maker, decide };
  }

  test("a hold that runs out", async () => {
    const { maker } = await hold();
    await bank.advance("P2D");
    expect(await maker.heard()).toEqual(["pending", expect.stringMatching(/^failed .*expired/)]);
  });

  test("a hold that is cancelled, to its maker and to whoever cancels", async () => {
    const [{ maker, decide }, canceller] = [await hold(), await callbacks()];
    await decide("cancelled", canceller.headers);
    expect(await canceller.heard()).toEqual(["success"]);
    expect(await maker.heard()).toEqual([
      "pending",
      expect.stringMatching(/^cancelled .*withdrawn/),
    ]);
  });

  test.each([
    ["debtor_settled", /^success$/],
    ["rejected", /^failed .*refused/],
  ] as const)("a confirmation, at its own address, only after %s", async (end, said) => {
    const [{ payer, decide }, confirmer] = [await hold(), await callbacks()];
    await decide("completed", confirmer.headers);
    expect(await confirmer.heard()).toEqual([]);
    await report(bank, payer, end);
    expect(await confirmer.heard()).toEqual([expect.stringMatching(said)]);
  });

  async function batch(fields: object) {
    const [payer, maker, as] = [await addHolder(bank), await callbacks(), await channel()];
    const asked = { transactions: [gsmaTransfer(payer)], ...fields };
    const { body } = await as.post("/batchtransactions", asked, maker.headers);
    return { payer, maker, as, id: body.objectReference };
  }

  test("an approved batch when it has run, to its maker and to its checker", async () => {
    const { payer, maker, as, id } = await batch({ batchStatus: "created" });
    const checker = await callbacks();
    await as.patch(`/batchtransactions/${id}`, replace("batchStatus", "approved"), checker.headers);
    expect([await maker.heard(), await checker.heard()]).toEqual([["created"], ["success"]]);
    await report(bank, payer, "debtor_settled");
    expect(await maker.heard()).toEqual(["created", "completed"]);
    expect(await checker.heard()).toEqual(["success", "completed"]);
  });

  test.each(["has run", "is stopped"])("a scheduled batch when it %s", async (how) => {
    const scheduledStartDate = new Date(+(await bank.now()) + 3_600_000).toISOString();
    const { payer, maker, id } = await batch({ scheduledStartDate });
    if (how === "is stopped") await bank.admin("DELETE", `/admin/consents/${id}`);
    await bank.advance("PT2H");
    if (how === "has run") await report(bank, payer, "rejected");
    expect(await maker.heard()).toEqual(["approved", "completed"]);
  });

  test("an approval that runs out", async () => {
    const asker = await callbacks();
    await (await client()).pay(gsmaTransfer(await addHolder(bank)), asker.headers);
    await bank.advance("PT16M");
    expect(await asker.heard()).toEqual([expect.stringContaining("expired")]);
  });

  test("an approved payment once, when the rails have refused it", async () => {
    const [payer, asker] = [await addHolder(bank), await callbacks()];
    await (await client()).pay(gsmaTransfer(payer), asker.headers);
    await bank.decide(payer);
    await report(bank, payer, "rejected");
    expect(await asker.heard()).toEqual([expect.stringMatching(/^failed .*refused/)]);
  });
});

test("UAE announces a revoked file's consent again when its last transfer has ended", async () => {
  const file = await uaeFile(bank);
  await file.revoke();
  await file.report("debtor_settled");
  const earlier = (await file.events()).length;
  await file.report("rejected");
  expect((await file.events()).slice(earlier)).toMatchObject([
    { Data: { Status: "Revoked", PaymentConsumption: { CumulativeNumberOfPayments: 1 } } },
  ]);
});

describe("Berlin", () => {
  const subscribed = ({ url }) => ({
    "tpp-notification-uri": url,
    "tpp-notification-content-preferred": "status=LAST",
  });

  test.each([
    ["/v1", { category: "ERROR", code: "FUNDS_NOT_AVAILABLE" }],
    ["/api/v1/transactions", { category: "error", code: "warning" }],
  ])("under %s, an authorisation says why its payment was rejected", async (base, message) => {
    const payer = await addPerson({ balance: "1" });
    const made = await tpp.initiate(payer, {}, {}, `${base}/payments/sepa-credit-transfers`);
    const done = await tpp.follow(await tpp.challenge(made, payer), "authoriseTransaction", CODE);
    const text = expect.stringContaining("AM04");
    expect(done.body).toMatchObject({ psuMessage: text, tppMessages: [{ ...message, text }] });
    for (const href of [hrefOf(done, "scaStatus"), hrefOf(made, "self")]) {
      expect((await tpp.call("GET", href)).body.tppMessages).toMatchObject([{ text }]);
    }
  });

  test.each([
    ["declined", "MS02"],
    ["not authorised in time", "TM01"],
  ])("a payment that is %s is announced and read with the reason %s", async (how, reasonCode) => {
    const [payer, receiver] = [await addPerson(), await listen(bank)];
    const made = await tpp.initiate(payer, {}, { ...REDIRECT, ...subscribed(receiver) });
    if (how === "declined")
      await playCustomer(bank, hrefOf(made, "scaRedirect"), payer, { decision: "reject" });
    else await bank.advance("P2D");
    expect((await receiver.all()).map(({ body }) => body)).toEqual([
      { paymentId: made.body.paymentId, transactionStatus: "RJCT", reasonCode },
    ]);
    for (const link of ["status", "scaStatus"]) {
      const { body } = await tpp.call("GET", hrefOf(made, link));
      expect(body.tppMessages[0].text).toContain(reasonCode);
    }
  });

  test.each([
    ["nobody authorises", "RJCT"],
    ["is authorised", "ACTC"],
    ["has its payment authorised alone", "ACTC"],
  ])("a basket that %s is announced once, as %s", async (how, status) => {
    const [payer, receiver] = [await addPerson(), await listen(bank)];
    const made = await tpp.initiate(payer);
    const paymentIds = [made.body.paymentId];
    const basket = await tpp.call(
      "POST",
      "/v1/signing-baskets",
      { paymentIds },
      subscribed(receiver),
    );
    if (status === "ACTC") await tpp.sign(how === "is authorised" ? basket : made, payer);
    await bank.advance("P2D");
    expect((await receiver.all()).map(({ body }) => body.transactionStatus)).toEqual([status]);
  });
});
