import { describe, expect, test } from "vitest";
import { GsmaClient } from "../../src/client/index.ts";
import { useScene } from "../berlin/scene.ts";
import { at, outcome, replace, scene } from "../gsma/scene.ts";
import { addHolder } from "../support/payers.ts";
import { startReceiver } from "../support/receiver.ts";
import { codesIn } from "../uae/fixtures/v2.ts";
import {
  berlinFlight,
  berlinTransfer,
  ENDS,
  FLIGHTS,
  gsmaTransfer,
  type Outcome,
  report,
  uaeFile,
} from "./flights.ts";

const { bank, tpp, addPerson, addTpp, inDays } = await useScene({ rails: "reported" });

const WAITING = {
  gsma: "pending",
  uk: "ACSP",
  uae: "Pending",
  berlin: "ACSP",
  mojaloop: "ACCEPTED",
};
const MOJALOOP_STATES = { creditor_credited: "ACCEPTED", rejected: "REJECTED" };

test.each(ENDS)("%s waits for the rails, and then reads %s as %s", async (standard, end, said) => {
  const flight = await FLIGHTS[standard](bank);
  expect(await flight.status()).toBe(WAITING[standard]);
  await flight.report(end);
  expect(await flight.status()).toBe(
    standard === "mojaloop" ? `${MOJALOOP_STATES[end]} ${said}` : said,
  );
  const { balance, available } = await bank.account(flight.payer);
  expect([available, balance === "100.00"]).toEqual([balance, end === "rejected"]);
});

describe("a GSMA request", () => {
  const { channel, client, pair, bill } = scene(bank);
  const confirm = replace("transactionStatus", "completed");
  const ENDINGS = [
    ["debtor_settled", "completed"],
    ["rejected", "failed"],
  ] as const;

  test.each(ENDINGS)("to confirm a hold waits, and after %s is %s", async (end, status) => {
    const [payer, as] = [await addHolder(bank), await channel({ confirmation: "explicit" })];
    const { transactionReference } = await as.create("/transactions", gsmaTransfer(payer));
    const confirmed = await as.patch(`/transactions/${transactionReference}`, confirm);
    expect((await as.poll(confirmed)).status).toBe("pending");
    await report(bank, payer, end);
    expect((await as.poll(confirmed)).status).toBe(status);
  });

  test("that was approved has no expiryTime on the rails, and does not run out", async () => {
    const [payer, stranger] = [await addHolder(bank), await client()];
    const asked = await stranger.pay(gsmaTransfer(payer));
    await bank.decide(payer);
    await bank.advance("PT1H");
    const state = await stranger.poll(asked);
    expect([state.status, state.expiryTime]).toEqual(["pending", undefined]);
    expect(state.pendingReason).toContain("institution");
  });

  test("does not use up its pollLimit while it waits for the rails", async () => {
    const payer = await addHolder(bank);
    const as = await channel({ flow: "asynchronous", pollLimit: 1 });
    const asked = await as.pay(gsmaTransfer(payer));
    for (const _ of [1, 2, 3]) expect((await as.poll(asked)).status).toBe("pending");
    await report(bank, payer, "rejected");
    expect((await as.poll(asked)).status).toBe("failed");
    const again = await as.get(`/requeststates/${asked.body.serverCorrelationId}`);
    expect(outcome(again)).toBe("RateLimitError");
  });

  test("to run a batch waits for its last transaction, and counts none early", async () => {
    const [payer, as] = [await addHolder(bank), await channel()];
    const transactions = [gsmaTransfer(payer), gsmaTransfer(payer)];
    const asked = await as.post("/batchtransactions", { transactions });
    const path = `/batchtransactions/${asked.body.objectReference}`;
    const standing = async () => {
      const { batchStatus, completedCount, rejectionCount } = await as.read(path);
      const listed = (await as.read(`${path}/completions`)).length;
      return [(await as.poll(asked)).status, batchStatus, completedCount, listed, rejectionCount];
    };
    expect(await standing()).toEqual(["pending", "approved", 0, 0, 0]);
    await report(bank, payer, "debtor_settled");
    expect(await standing()).toEqual(["pending", "approved", 1, 1, 0]);
    await report(bank, payer, "rejected");
    expect(await standing()).toEqual(["completed", "completed", 1, 1, 1]);
  });

  test.each([
    ["creditor_credited", "completed", "paid"],
    ["rejected", "failed", "unpaid"],
  ] as const)("to pay a bill leaves it unpaid until %s", async (end, status, billStatus) => {
    const [[payer, payee], as] = [await pair(), await channel({ flow: "asynchronous" })];
    const path = await bill(payer, payee);
    await bank.admin("POST", "/sandbox/faults", { kind: "pending_payment" });
    const asked = await as.post(path, { amountPaid: "30", currency: "GBP" });
    const standing = async () => [
      (await as.poll(asked)).status,
      (await as.read(`${at(payer)}/bills`))[0].billStatus,
    ];
    expect(await standing()).toEqual(["pending", "unpaid"]);
    await report(bank, payer, end);
    expect(await standing()).toEqual([status, billStatus]);
  });

  test.each(["asynchronous", "synchronous"])(
    "has no result in the typed client's %s flow until the rails report",
    async (flow) => {
      const gsma = new GsmaClient({ ...(await channel({ flow })), url: bank.url });
      const resultOf = async (end: Outcome) => {
        const payer = await addHolder(bank);
        const request = await gsma.createTransaction(gsmaTransfer(payer));
        // It gives up at its first pause, which it reaches only if it has no result.
        await expect(request.result({ signal: AbortSignal.abort() })).rejects.toMatchObject({
          name: "AbortError",
        });
        await report(bank, payer, end);
        return request.result();
      };
      expect((await resultOf("debtor_settled")).transactionStatus).toBe("completed");
      await expect(resultOf("rejected")).rejects.toThrow(/institution refused/);
    },
  );

  test("that another provider knows only by its link is followed to its end", async () => {
    const statuses = ["pending", "failed"];
    const { url } = await startReceiver((response, { path }) => {
      const isLink = path.includes("/responses/");
      const body = isLink ? { link: "/transactions/1" } : { transactionStatus: statuses.shift() };
      response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(body));
    });
    const request = await new GsmaClient({ ...bank.client, url }).resume("1");
    await expect(request?.result()).rejects.toThrow(/status is failed/);
  });
});

describe("several transfers say no more than the least that the rails said", () => {
  const PAIRS: [Outcome, Outcome, string[]][] = [
    ["creditor_credited", "debtor_settled", ["ACSC", "ACCC", "ACSC"]],
    ["not_posted", "creditor_credited", ["ACWP", "ACWP", "ACCC"]],
    ["creditor_credited", "rejected", ["PART", "ACCC", "RJCT", "MS03"]],
  ];

  test.each(PAIRS)("in a Berlin bulk, after %s and %s", async (first, second, codes) => {
    const bulk = await berlinFlight(bank, (berlin, debtorAccount, order) =>
      berlin.payBulk({ debtorAccount, payments: [berlinTransfer(), berlinTransfer()] }, order),
    );
    await bulk.report(first);
    expect(await bulk.status()).toBe("ACSP");
    await bulk.report(second);
    expect((await bulk.status()).slice(0, 4)).toBe(codes[0]);
    expect(codesIn(await bulk.pain002())).toEqual(codes);
  });

  test.each(PAIRS)("in a UAE file, after %s and %s", async (first, second, codes) => {
    const file = await uaeFile(bank);
    await file.report(first);
    expect(codesIn(await file.pain002())[0]).toBe("PDNG");
    await file.report(second);
    expect(codesIn(await file.pain002())).toEqual(codes);
  });

  test("in a Berlin periodic payment, whose first execution was not posted", async () => {
    const dates = { startDate: await inDays(1), endDate: await inDays(2), frequency: "Daily" };
    const periodic = await berlinFlight(bank, (berlin, debtorAccount, order) =>
      berlin.payPeriodically({ debtorAccount, ...berlinTransfer(), ...dates } as never, order),
    );
    await bank.advance("P3D");
    await periodic.report("not_posted");
    await periodic.report("creditor_credited");
    expect([await periodic.status(), await periodic.heard()]).toEqual(["ACWP", ["ACWP"]]);
  });
});

test.each([
  ["debtor_settled", "ACSC"],
  ["not_posted", "ACWP"],
] as const)("an instant Berlin payment that is %s is %s, not ACCC", async (end, status) => {
  const [payer, older] = [await addPerson(), await addTpp({ statusReport: "pain.002.001.03" })];
  const made = await older.initiate(payer, {}, {}, "/v1/payments/instant-sepa-credit-transfers");
  await older.sign(made, payer);
  await report(bank, payer, end);
  expect(await older.status(made)).toBe(status);
  const { text } = await older.call("GET", made.body._links.status.href, undefined, {
    accept: "application/xml",
  });
  expect(codesIn(text)).toEqual(["ACSC", "ACSC"]);
});

describe("a Berlin authorisation is finalised only by its own code", () => {
  const ask = {
    payment: async (payer) => ({ asked: await tpp.initiate(payer), signer: payer }),
    async cancellation(payer) {
      const made = await tpp.initiate(payer, { requestedExecutionDate: await inDays(2) });
      await tpp.sign(made, payer);
      return { asked: await tpp.call("DELETE", made.body._links.self.href), signer: payer };
    },
    async basket(payer) {
      const paymentIds = [(await tpp.initiate(payer)).body.paymentId];
      return {
        asked: await tpp.call("POST", "/v1/signing-baskets", { paymentIds }),
        signer: payer,
      };
    },
    async multilevel(signer) {
      const signatories = [signer.id, (await addPerson()).id];
      const company = await addPerson({ signatories, approvalsRequired: 2 });
      return { asked: await tpp.initiate(company), signer };
    },
  };

  test.each(Object.keys(ask))("so a %s's fails when a sibling succeeds", async (kind) => {
    const { asked, signer } = await ask[kind](await addPerson());
    const wrong = await tpp.challenge(asked, signer);
    const code = { scaAuthenticationData: "000000" };
    expect((await tpp.follow(wrong, "authoriseTransaction", code)).status).toBe(401);
    await tpp.sign(asked, signer);
    expect(await tpp.scaStatus(wrong)).toBe("failed");
  });

  test("so one that the customer never answered in the app fails, and leaves their list", async () => {
    const payer = await addPerson();
    const made = await tpp.initiate(payer);
    const decoupled = await tpp.call(
      "POST",
      `${made.body._links.self.href}/authorisations`,
      {},
      {
        "psu-id": payer.id,
        "tpp-decoupled-preferred": "true",
      },
    );
    expect(decoupled.body.scaStatus).toBe("started");
    await tpp.sign(made, payer);
    expect([await tpp.scaStatus(decoupled), await bank.approvals(payer.id)]).toEqual([
      "failed",
      [],
    ]);
  });

  test("and still is if the server stopped between the approval and the status", async () => {
    const payer = await addPerson();
    const challenge = await tpp.challenge(await tpp.initiate(payer), payer);
    await tpp.follow(challenge, "authoriseTransaction", { scaAuthenticationData: "123456" });
    await bank.sql("UPDATE berlin_authorisations SET status = 'scaMethodSelected' WHERE id = $1", [
      challenge.body.authorisationId,
    ]);
    expect(await tpp.scaStatus(challenge)).toBe("finalised");
  });
});
