import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { PASSWORD } from "../support/operator.ts";
import { startReceiver } from "../support/receiver.ts";
import { at, outcome, party, replace, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { asUser, balances, bill, channel, client, pair } = scene(bank);
const trusted = await channel();

const stranger = await client();

describe("a debit", () => {
  test("by the owner is made at once", async () => {
    const [payer, payee] = await pair();
    expect(
      outcome(await (await client({ customerId: payer.id })).pay(transfer(payer, payee))),
    ).toBe(201);
  });

  test("by anyone else waits for the payer, and says until when", async () => {
    const [[payer, payee], receiver] = await Promise.all([pair(), startReceiver()]);
    const asked = await (await client({ customerId: payee.id })).pay(transfer(payer, payee, "9"), {
      "x-callback-url": receiver.url,
    });
    expect(asked.body).toMatchObject({
      status: "pending",
      pendingReason: expect.stringContaining("approval"),
    });
    expect(Date.parse(asked.body.expiryTime)).toBeGreaterThan(+(await bank.now()));
    expect(await balances(payer)).toEqual(["100.00"]);
    await bank.decide(payer);
    expect((await receiver.next()).body.transactionStatus).toBe("completed");
    expect(await balances(payer)).toEqual(["91.00"]);
  });

  test("that nobody approves expires", async () => {
    const [payer, payee] = await pair();
    const asked = await stranger.pay(transfer(payer, payee));
    await bank.advance("PT16M");
    expect(await stranger.poll(asked)).toMatchObject({
      status: "failed",
      errorReference: { errorCode: "RequestDeclined" },
    });
    expect(await balances(payer)).toEqual(["100.00"]);
  });

  test("with a user's token has that user's authority and no more, even through a trusted channel", async () => {
    const [payer, payee] = await pair();
    const user = await asUser(trusted, payer);
    expect(outcome(await user.pay(transfer(payer, payee)))).toBe(201);
    expect(outcome(await user.pay(transfer(payee, payer)))).toBe(202);
    expect((await user.get(`${at(payee)}/balance`)).status).toBe(401);
    const others = await trusted.create("/transactions", transfer(...(await pair())));
    expect((await user.get(`/transactions/${others.transactionReference}`)).status).toBe(404);
  });

  test("a user's token serves only its own client, and is no client token", async () => {
    const holder = await bank.addCustomer();
    const { body } = await bank.admin("POST", `/admin/customers/${holder.id}/tokens`, {
      clientId: trusted.clientId,
    });
    expect(
      (await stranger.get(`${at(holder)}/balance`, { "x-user-bearer": body.token })).status,
    ).toBe(401);
    expect(
      (await stranger.get(`${at(holder)}/balance`, { authorization: `Bearer ${body.token}` }))
        .status,
    ).toBe(401);
  });

  test("with the holder's credentials is made at once, and with wrong ones is refused", async () => {
    const [payer, payee] = await pair();
    const pay = async (first: string, second?: string) =>
      (
        await stranger.pay(transfer(payer, payee), {
          "x-user-credential-1": first,
          "x-user-credential-2": second,
        })
      ).status;
    expect([
      await pay(PASSWORD, "123456"),
      await pay("wrong", "123456"),
      await pay(PASSWORD, "000000"),
    ]).toEqual([201, 401, 401]);
    expect(await balances(payer)).toEqual(["99.00"]);
  });
});

test("only the owner reads an account, and a stranger cannot tell whether it exists", async () => {
  const [holder, other] = await pair();
  const owner = await client({ customerId: holder.id });
  for (const view of [
    "",
    "/status",
    "/accountname",
    "/balance",
    "/transactions",
    "/statemententries",
    "/bills",
    "/authorisationcodes",
  ]) {
    const answers = await Promise.all(
      [holder, other, { id: "nobody" }].map((each) => owner.get(at(each) + view)),
    );
    expect(
      answers.map(({ status }) => status),
      view,
    ).toEqual([200, 401, 401]);
  }
  const { transactionReference: id } = await trusted.create(
    "/transactions",
    transfer(other, holder),
  );
  for (const path of [`/transactions/${id}`, `/statemententries/${id}`]) {
    expect([(await owner.get(path)).status, (await stranger.get(path)).status]).toEqual([200, 404]);
  }
});

describe("a mandate", () => {
  async function mandated(terms: object = {}, decision: "approve" | "reject" = "approve") {
    const [payer, payee] = await pair();
    const shop = await client({ customerId: payee.id });
    const startDate = (await bank.now()).toISOString();
    const asked = await shop.post(`${at(payer)}/debitmandates`, {
      startDate,
      payee: party(payee),
      ...terms,
    });
    const debitParty = [{ key: "mandatereference", value: asked.body.objectReference }];
    const collect = async (amount = "1", as = shop, to = payee) =>
      outcome(await as.pay(transfer(payer, to, amount, { debitParty })));
    expect(await collect()).toBe("NoMandateAuthority");
    await bank.decide(payer, decision);
    return {
      payer,
      payee,
      shop,
      collect,
      path: `${at(payer)}/debitmandates/${asked.body.objectReference}`,
    };
  }

  test("pays its payee within its amount and count", async () => {
    const { payer, shop, collect } = await mandated({ amountLimit: "10", numberOfPayments: "2" });
    expect(await collect("10.01")).toBe("GreaterThanTransactionMaxValue");
    expect(await collect("1", stranger)).toBe("IdentifierError");
    expect(await collect("1", shop, await bank.addCustomer())).toBe("NoMandateAuthority");
    expect((await Promise.all([1, 2, 3].map(() => collect("10")))).sort()).toEqual([
      201,
      201,
      "NoMandateAuthority",
    ]);
    expect(await balances(payer)).toEqual(["80.00"]);
  });

  test("that was declined pays nothing", async () => {
    const { shop, path, collect } = await mandated({}, "reject");
    expect(await collect()).toBe("NoMandateAuthority");
    expect((await shop.read(path)).mandateStatus).toBe("inactive");
  });

  test("pays once a period, until its end", async () => {
    const endDate = new Date(+(await bank.now()) + 10 * 86_400_000).toISOString().slice(0, 10);
    const { collect } = await mandated({ frequencyType: "weekly", endDate });
    expect([await collect(), await collect()]).toEqual([201, "NoMandateAuthority"]);
    await bank.advance("P7D");
    expect(await collect()).toBe(201);
    await bank.advance("P7D");
    expect(await collect()).toBe("NoMandateAuthority");
  });

  test("covers a debit that does not name it, and one beyond it goes to the payer", async () => {
    const { payer, payee, shop } = await mandated({ amountLimit: "30", numberOfPayments: 2 });
    expect(outcome(await shop.pay(transfer(payer, payee, "31")))).toBe(202);
    expect(outcome(await stranger.pay(transfer(payer, payee, "1")))).toBe(202);
    expect(
      outcome(await (await asUser(shop, await bank.addCustomer())).pay(transfer(payer, payee))),
    ).toBe(202);
    expect(outcome(await shop.pay(transfer(payer, payee, "30")))).toBe(201);
    expect(
      outcome(await shop.post(await bill(payer, payee), { amountPaid: "30", currency: "GBP" })),
    ).toBe(201);
    expect(outcome(await shop.pay(transfer(payer, payee, "1")))).toBe(202);
  });

  test("is narrowed at once, and widened only with the payer's approval", async () => {
    const { payer, shop, path, collect } = await mandated();
    expect(outcome(await shop.patch(path, replace("mandateStatus", "inactive")))).toBe(204);
    expect(outcome(await shop.patch(path, replace("mandateStatus", "active")))).toBe(202);
    expect(await collect()).toBe("NoMandateAuthority");
    await bank.decide(payer);
    expect(await collect()).toBe(201);
    expect(outcome(await shop.patch(path, replace("amountLimit", "5")))).toBe("FormatError");
  });

  test("shows its payee the payer's name, and no money", async () => {
    const { payer, shop, path } = await mandated();
    const answers = await Promise.all([
      shop.get(`${at(payer)}/accountname`),
      shop.get(`${at(payer)}/balance`),
      stranger.get(path),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([200, 401, 404]);
  });
});
