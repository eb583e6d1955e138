import { describe, expect, test } from "vitest";
import { maskText } from "../../src/traffic/mask.ts";
import { useBank } from "../support/bank.ts";
import { at, outcome, party, replace, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { balances, client, pair } = scene(bank);

describe("a link", () => {
  async function linked(mode: string) {
    const [target, own] = await pair();
    const as = await client({ customerId: own.id });
    const asked = await as.post(`${at(target)}/links`, {
      mode,
      status: "active",
      sourceAccountIdentifiers: party(own),
    });
    const byLink = [{ key: "linkref", value: asked.body.objectReference }];
    const pull = async (more = {}) =>
      outcome(await as.pay(transfer(target, own, "5", { debitParty: byLink, ...more })));
    const push = async () =>
      outcome(await as.pay(transfer(own, target, "2", { creditParty: byLink })));
    expect([await pull(), await push()]).toEqual(["LinkViolation", "LinkViolation"]);
    await bank.decide(target);
    return {
      as,
      target,
      own,
      byLink,
      pull,
      push,
      path: `${at(target)}/links/${asked.body.objectReference}`,
    };
  }

  test.each([
    ["both", 201, 201, "97.00"],
    ["pull", 201, "LinkViolation", "95.00"],
    ["push", "LinkViolation", 201, "102.00"],
  ])("in mode %s gives %s for a pull and %s for a push", async (mode, pulled, pushed, balance) => {
    const { target, pull, push } = await linked(mode);
    expect([await pull(), await push(), ...(await balances(target))]).toEqual([
      pulled,
      pushed,
      balance,
    ]);
  });

  test("pulls only to its source, only when named, and only for its client", async () => {
    const { as, target, own, byLink, pull } = await linked("both");
    expect(await pull({ creditParty: party(await bank.addCustomer()) })).toBe("LinkViolation");
    expect(await pull({ debitParty: [{ ...byLink[0], key: "mandatereference" }] })).toBe(
      "IdentifierError",
    );
    expect(outcome(await as.pay(transfer(target, own)))).toBe(202);
    expect(
      outcome(await (await client()).pay(transfer(target, own, "1", { debitParty: byLink }))),
    ).toBe("IdentifierError");
  });

  test("with a source at another institution pulls to that account there and no other", async () => {
    const bankOf = (name: string) => ({ "x-account-holding-institution-identifier": name });
    const creditParty = party({ id: "loan-1" });
    const [target, as] = await Promise.all([bank.addCustomer(), client()]);
    const { body } = await as.post(
      `${at(target)}/links`,
      { mode: "pull", status: "active", sourceAccountIdentifiers: creditParty },
      bankOf("MFI"),
    );
    await bank.decide(target);
    const debitParty = [{ key: "linkref", value: body.objectReference }];
    const pull = async (id: string, name: string) =>
      outcome(await as.pay(transfer(target, { id }, "1", { debitParty }), bankOf(name)));
    expect([
      await pull("loan-1", "MFI"),
      await pull("loan-2", "MFI"),
      await pull("loan-1", "OTHER"),
    ]).toEqual([201, "LinkViolation", "LinkViolation"]);
  });

  test("gains the right to pull only with approval, and is switched off at once", async () => {
    const { as, target, path, pull, push } = await linked("push");
    expect(outcome(await as.patch(path, replace("mode", "both")))).toBe(202);
    expect(await pull()).toBe("LinkViolation");
    await bank.decide(target);
    expect(await pull()).toBe(201);
    expect(outcome(await as.patch(path, replace("status", "inactive")))).toBe(204);
    expect(await as.read(path)).toMatchObject({ mode: "both", status: "inactive" });
    expect([await pull(), await push()]).toEqual(["LinkViolation", "LinkViolation"]);
  });
});

describe("an authorisation code", async () => {
  const agent = await client();

  async function issued(terms: object = {}) {
    const [payer, payee] = await pair();
    const owner = await client({ customerId: payer.id });
    const list = `${at(payer)}/authorisationcodes`;
    const code = await owner.create(list, { amount: "20", currency: "GBP", ...terms });
    const redeem = (amount = "20", more = {}, headers = {}) =>
      agent.pay(
        transfer(payer, payee, amount, {
          type: "withdrawal",
          oneTimeCode: code.authorisationCode,
          ...more,
        }),
        headers,
      );
    return { payer, payee, owner, code, redeem, list, path: `${list}/${code.authorisationCode}` };
  }

  test("lets whoever shows it take its exact amount, once", async () => {
    const { payer, owner, code, redeem, path } = await issued();
    expect(outcome(await redeem("19"))).toBe("GenericError");
    expect(outcome(await redeem("20", { oneTimeCode: "12345678901234" }))).toBe(
      "RequestingPartyAuthorisationError",
    );
    expect(outcome(await redeem("20", { debitParty: party(await bank.addCustomer()) }))).toBe(
      "RequestingPartyAuthorisationError",
    );
    const paid = await redeem();
    expect(paid.status).toBe(201);
    expect(paid.text).not.toContain(code.authorisationCode);
    expect(outcome(await redeem())).toBe("IncorrectState");
    expect((await owner.read(path)).codeState).toBe("expired");
    expect(await balances(payer)).toEqual(["80.00"]);
  });

  test("is masked wherever the traffic log could show it", async () => {
    const headers = { "x-correlationid": crypto.randomUUID() };
    const [payer, as] = await Promise.all([
      bank.addCustomer(),
      client({ trustedChannel: true, gsma: { flow: "asynchronous" } }),
    ]);
    const asked = await as.post(`${at(payer)}/authorisationcodes`, {}, headers);
    const response = await as.get(`/responses/${headers["x-correlationid"]}`);
    for (const text of [
      asked.text,
      response.text,
      response.body.link,
      (await as.get(response.body.link)).text,
    ]) {
      expect(text).toContain(asked.body.objectReference);
      expect(maskText(text)).not.toContain(asked.body.objectReference);
    }
  });

  test("with a maximum pays up to it, and outlives a failed payment", async () => {
    const { redeem, code } = await issued({
      amount: "150",
      amountType: "maximum",
      holdFundsIndicator: true,
    });
    expect(code.holdFundsIndicator).toBe(false);
    expect([await redeem("151"), await redeem("101"), await redeem("3")].map(outcome)).toEqual([
      "GreaterThanTransactionMaxValue",
      "InsufficientFunds",
      201,
    ]);
  });

  test("keeps to its account, channel and type of transaction", async () => {
    const machine = await bank.addCustomer();
    const { redeem } = await issued({
      redemptionAccountIdentifiers: party(machine),
      redemptionChannels: [{ channelType: "ATM" }],
      redemptionTransactionTypes: [{ transactionType: "withdrawal", transactionSubtype: "cash" }],
    });
    const [right, atm] = [{ creditParty: party(machine), subType: "cash" }, { "x-channel": "atm" }];
    expect(outcome(await redeem("20", { subType: "cash" }, atm))).toBe(
      "RequestingPartyAuthorisationError",
    );
    expect(outcome(await redeem("20", right))).toBe("RequestingPartyAuthorisationError");
    expect(outcome(await redeem("20", { ...right, type: "transfer" }, atm))).toBe(
      "TransactionTypeError",
    );
    expect(outcome(await redeem("20", { ...right, subType: "other" }, atm))).toBe(
      "TransactionTypeError",
    );
    expect(outcome(await redeem("20", right, atm))).toBe(201);
  });

  test("expires, is cancelled, and is listed by its state", async () => {
    const { owner, code, redeem, list } = await issued({ codeLifetime: 60 });
    const [cancelled, active] = [await owner.create(list, {}), await owner.create(list, {})];
    const path = `${list}/${cancelled.authorisationCode}`;
    expect(outcome(await agent.patch(path, replace("codeState", "cancelled")))).toBe(
      "IdentifierError",
    );
    expect(outcome(await owner.patch(path, replace("codeState", "cancelled")))).toBe(204);
    expect(outcome(await owner.patch(path, replace("codeState", "active")))).toBe("FormatError");
    await bank.advance("PT61S");
    expect(outcome(await redeem())).toBe("IncorrectState");
    expect(outcome(await redeem("1", { oneTimeCode: cancelled.authorisationCode }))).toBe(
      "IncorrectState",
    );
    for (const [codeState, { authorisationCode }] of Object.entries({
      expired: code,
      cancelled,
      active,
    })) {
      expect(await owner.read(`${list}?codeState=${codeState}`)).toMatchObject([
        { authorisationCode, codeState },
      ]);
    }
  });

  test("that a stranger asks for is worth nothing until the payer approves", async () => {
    const [payer, payee] = await pair();
    const asked = await agent.post(`${at(payer)}/authorisationcodes`, {
      amount: "5",
      currency: "GBP",
    });
    const redeem = async () =>
      outcome(
        await agent.pay(transfer(payer, payee, "5", { oneTimeCode: asked.body.objectReference })),
      );
    expect(await redeem()).toBe("RequestingPartyAuthorisationError");
    await bank.decide(payer);
    expect((await agent.get(`${at(payer)}/accountname`)).status).toBe(401);
    expect(outcome(await agent.pay(transfer(payer, payee, "5")))).toBe(202);
    expect(await redeem()).toBe(201);
  });
});
