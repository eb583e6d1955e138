import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { GsmaClient, type GsmaOptions, type GsmaRequest } from "../../src/client/index.ts";
import { useBank } from "../support/bank.ts";
import { send } from "../support/http.ts";
import { startLiveBank } from "../support/live.ts";
import { startReceiver } from "../support/receiver.ts";
import type { Holder } from "./scene.ts";
import { party, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { balances, pair } = scene(bank);

const connect = (options: Partial<GsmaOptions> = {}) =>
  new GsmaClient({ ...bank.client, url: bank.url, ...options });
const order = (from: Holder, to: Holder, amount = "1") => ({
  ...transfer(from, to, amount),
  type: "transfer" as const,
});
const idOf = ({ id }: Holder) => ({ accountid: id });

/** A gateway that serves the bank under /gateway, and loses the first change or its answer. */
function lossyGateway(loses: "request" | "answer") {
  let hasLost = false;
  return startReceiver(async (response, { method, path, headers, text }) => {
    const isLost = method !== "GET" && !hasLost;
    hasLost ||= isLost;
    if (isLost && loses === "request") return response.writeHead(502).end();
    const { host: _, connection: _kept, ...passed } = headers as Record<string, string>;
    const answer = await send(method, bank.url + path.replace("/gateway", "/1.2.0/mm"), {
      headers: passed,
      body: text || undefined,
    });
    return isLost
      ? response.destroy()
      : response.writeHead(answer.status, answer.headers).end(answer.text);
  });
}

test.each([
  ["request", 2],
  ["answer", 1],
] as const)("after a lost %s it pays once, in %i attempts", async (loses, attempts) => {
  const [[payer, payee], gateway] = await Promise.all([pair(), lossyGateway(loses)]);
  const request = await connect({ url: gateway.url, basePath: "/gateway" }).createTransaction(
    order(payer, payee),
  );
  expect((await request.result()).transactionStatus).toBe("completed");
  expect(gateway.received[1]?.path).toBe(`/gateway/responses/${request.correlationId}`);
  expect(gateway.received.filter(({ method }) => method === "POST")).toHaveLength(attempts);
  expect(await balances(payer)).toEqual(["99.00"]);
});

test("a refusal whose answer was lost is still a refusal", async () => {
  const { url } = await lossyGateway("answer");
  const request = await connect({ url, basePath: "/gateway" }).createTransaction(
    order(...(await pair()), "101"),
  );
  await expect(request.result()).rejects.toMatchObject({ code: "InsufficientFunds" });
});

test("it says when the outcome is unknown, and under which correlation id", async () => {
  const { url } = await startReceiver((response) =>
    response.writeHead(503, { "retry-after": "60" }).end(),
  );
  const correlationId = randomUUID();
  await expect(
    connect({ url }).createTransaction(order(...(await pair())), { correlationId }),
  ).rejects.toMatchObject({ name: "GsmaOutcomeUnknown", correlationId });
});

test("it polls through an approval, and resumes a request by its correlation id", async () => {
  const [[payer, payee], stranger] = await Promise.all([pair(), bank.addClient()]);
  const { correlationId } = await connect(stranger).createTransaction(order(payer, payee));
  const resumed = await connect(stranger).resume(correlationId);
  expect(resumed?.state?.status).toBe("pending");
  const [result] = await Promise.all([resumed?.result(), bank.decide(payer)]);
  expect(result).toMatchObject({ transactionStatus: "completed" });
  expect(await connect(stranger).resume(randomUUID())).toBeUndefined();
  await expect(
    connect(stranger).createTransaction(order(payer, payee), { correlationId }),
  ).rejects.toMatchObject({ code: "DuplicateRequest" });
});

test("it shares one token, renews a lost one, and reads either casing", async () => {
  const [holder, credentials] = await Promise.all([
    bank.addCustomer(),
    bank.addClient({ trustedChannel: true }),
  ]);
  const mm = connect({
    ...credentials,
    authentication: "oauth",
    basePath: "/2/oauth/simulator/v1.2/mm",
  });
  await Promise.all([1, 2, 3].map(() => mm.balance(idOf(holder))));
  expect(
    await bank.sql("DELETE FROM payglot.access_tokens WHERE client_id = $1 RETURNING 1", [
      credentials.clientId,
    ]),
  ).toHaveLength(1);
  await expect(mm.transaction("none")).rejects.toMatchObject({
    status: 404,
    category: "Identification",
    code: "IdentifierError",
  });
});

test("it accepts a callback only if it is the request's own, whole and fresh", async () => {
  const receiver = await startReceiver();
  const request = await connect().createTransaction(order(...(await pair())), {
    callbackUrl: receiver.url,
  });
  const { headers, text: body } = await receiver.next();
  expect(
    request.readCallback({ headers: new Headers(headers as Record<string, string>), body }),
  ).toEqual(await request.result());
  expect(() => request.readCallback({ headers, body: body.replace('"1"', '"9"') })).toThrow(
    "X-Content-Hash",
  );
  expect(() =>
    request.readCallback({ headers: { ...headers, "x-correlationid": randomUUID() }, body }),
  ).toThrow("X-CorrelationID");
  expect(() =>
    request.readCallback({ headers: { ...headers, "x-date": new Date(0).toUTCString() }, body }),
  ).toThrow("X-Date");
});

test.each(["asynchronous", "synchronous"])(
  "it reaches every resource of a live bank in the %s flow",
  async (flow) => {
    const live = await startLiveBank();
    onTestFinished(() => live.stop());
    const credentials = await live.addClient({
      trustedChannel: true,
      requireApiKey: true,
      gsma: { flow },
    });
    const mm = new GsmaClient({
      ...credentials,
      url: live.tlsUrl,
      caCert: live.caCert,
      authentication: "oauth",
    });
    const done = async <T>(request: Promise<GsmaRequest<T>>) => (await request).result();
    const [payer, payee] = await scene(live).pair({ identifiers: { msisdn: "+254700000002" } });
    const account = { ...idOf(payer), msisdn: "+254700000002" };

    const { transactionReference } = await done(mm.createTransaction(order(payer, payee, "9")));
    await done(mm.reverse(transactionReference, { amount: "4" }));
    await expect(
      done(mm.updateTransaction(transactionReference, "cancelled")),
    ).rejects.toMatchObject({ code: "IncorrectState" });
    expect((await mm.statementEntry(transactionReference)).amount).toBe("9");
    await expect(
      mm.statementEntry(transactionReference, { currency: "RWF" }),
    ).rejects.toMatchObject({ code: "IdentifierError" });
    expect(await mm.transactions(account, { limit: 1 })).toMatchObject({
      total: 2,
      items: [{ amount: "4" }],
    });
    expect((await mm.statementEntries(account)).total).toBe(3);

    const { batchId } = await done(
      mm.createBatch({
        batchStatus: "created",
        transactions: [order(payer, payee), order(payer, payer)],
      }),
    );
    await done(mm.approveBatch(batchId));
    expect([
      (await mm.batch(batchId)).batchStatus,
      (await mm.batchCompletions(batchId)).total,
      (await mm.batchRejections(batchId)).total,
    ]).toEqual(["completed", 1, 1]);

    const quotation = await done(
      mm.createQuotation({
        debitParty: party(payer),
        creditParty: party(payee),
        requestAmount: "1",
        requestCurrency: "GBP",
      }),
    );
    expect(await mm.quotation(quotation.quotationReference)).toEqual(quotation);

    const { mandateReference } = await done(mm.createMandate(account, { startDate: "2020-01-01" }));
    await done(mm.updateMandate(account, mandateReference, { numberOfPayments: 3 }));
    expect((await mm.mandate(account, mandateReference)).numberOfPayments).toBe(3);
    const { linkReference } = await done(
      mm.createLink(account, {
        sourceAccountIdentifiers: party(payee),
        mode: "both",
        status: "active",
      }),
    );
    await done(mm.updateLink(account, linkReference, { mode: "pull" }));
    expect((await mm.link(account, linkReference)).mode).toBe("pull");
    const { authorisationCode } = await done(mm.createCode(account, {}));
    await done(mm.cancelCode(account, authorisationCode));
    expect((await mm.codes(account)).items).toEqual([
      { ...(await mm.code(account, authorisationCode)), codeState: "cancelled" },
    ]);

    await scene(live).bill(payer, payee, { reference: "2030/1 #2" });
    await done(mm.payBill({ reference: "2030/1 #2" }, { amountPaid: "30", currency: "GBP" }));
    expect((await mm.bills(account)).items[0]?.billStatus).toBe("paid");
    expect((await mm.billPayments({ account })).total).toBe(1);
    expect((await mm.billCompanies(account)).items).toEqual([await mm.billCompany(payee.id)]);

    const identity = [
      {
        identityKyc: { subjectName: { fullName: "New" } },
        accountRelationship: "accountholder" as const,
      },
    ];
    const fresh = { walletid: "a/b c" };
    await done(
      mm.createAccount({
        identity,
        currency: "KES",
        accountIdentifiers: [{ key: "walletid", value: fresh.walletid }],
      }),
    );
    await done(mm.updateAccount(fresh, { accountStatus: "unavailable" }));
    await done(mm.updateIdentity(fresh, "1", { kycLevel: 2 }));
    expect(await mm.account(fresh)).toMatchObject({ currency: "KES", identity: [{ kycLevel: 2 }] });
    expect([
      (await mm.accountStatus(fresh)).accountStatus,
      (await mm.accountName(fresh)).name?.fullName,
    ]).toEqual(["unavailable", "New"]);

    const stranger = connect({
      ...(await live.addClient()),
      url: live.tlsUrl,
      caCert: live.caCert,
    });
    const id = `${(await stranger.createTransaction(order(payer, payee))).state?.serverCorrelationId}`;
    await stranger.withdraw(id);
    expect((await stranger.requestState(id)).status).toBe("failed");
    expect((await mm.balance(account)).currentBalance).toBe("64.00");
    expect((await mm.heartbeat()).serviceStatus).toBe("available");
    await live.expectBooksToBalance();
  },
);
