import { randomUUID } from "node:crypto";
import { load } from "../checkout.js";
import { writePain001 } from "./pain001.js";
import { PASSWORD } from "./scene.js";

const { BerlinClient } = await load("client/index.js");

const ELSEWHERE = "DE02120300000000202051";
const psuIpAddress = "192.0.2.1";

const single = ({ name, payer, payee }, more) => ({
  debtorAccount: { iban: payer.iban },
  creditorAccount: { iban: payee.iban },
  creditorName: "Payee",
  instructedAmount: { currency: "EUR", amount: "10.00" },
  endToEndIdentification: `E2E-${name}`,
  remittanceInformationUnstructured: `Invoice ${name}`,
  ...more,
});

const toOtherBank = {
  creditorAccount: { iban: ELSEWHERE },
  creditorName: "Creditor Elsewhere",
  creditorAgent: "OTHRDEFFXXX",
  creditorAddress: { country: "DE", townName: "Berlin", streetName: "Hauptstrasse" },
  purposeCode: "GDDS",
};

function toolsOf(scene) {
  const client = new BerlinClient({ ...scene.bank.client, url: scene.bank.url });
  const watch = (path, accept) => scene.watch("berlin", path, accept);
  const day = async (days) => (await scene.inDays(days)).slice(0, 10);

  async function stage(it, body, { method = "pay", ...more } = {}) {
    const notificationUri = scene.callbackUrl(it.name);
    const order = { psuIpAddress, requestId: randomUUID(), explicit: true, ...more };
    const payment = await client[method](body, {
      ...order,
      notificationUri,
      notifyOf: ["PROCESS"],
    });
    const { href } = payment._links.self;
    watch(href);
    watch(`${href}/authorisations`);
    for (const type of ["json", "xml"]) watch(`${href}/status`, `application/${type}`);
    return { payment };
  }
  async function sign(step, psuId) {
    const challenge = await client.sendPassword(await client.start(step, { psuId }), PASSWORD);
    watch(challenge._links.authoriseTransaction.href);
    await client.sendCode(challenge, "123456");
  }
  async function pay(it, body, options) {
    const staged = await stage(it, body, options);
    await sign(staged.payment, it.signer);
    return staged;
  }
  const dated = async (it, more) => single(it, { requestedExecutionDate: await day(3), ...more });
  return { client, watch, day, dated, stage, sign, pay };
}

export async function nineDaysEarlier(scene) {
  const { dated, day, pay, stage } = toolsOf(scene);
  await scene.add("berlin-weekly", async (it) => {
    const dates = { frequency: "Weekly", startDate: await day(1), endDate: await day(22) };
    return pay(it, single(it, dates), { method: "payPeriodically" });
  });
  await scene.add("berlin-finished", async (it) => pay(it, await dated(it)));
  await scene.add("berlin-expired", (it) => stage(it, single(it)));
}

export async function onTheLastDay(scene) {
  const { client, dated, day, pay, sign, stage } = toolsOf(scene);
  const { add } = scene;
  await add("berlin-staged", (it) => stage(it, single(it)));
  await add("berlin-never-signed", async (it) => stage(it, await dated(it)));
  await add("berlin-redirected", (it) =>
    stage(it, single(it), {
      approach: "redirect",
      explicit: false,
      redirectUri: "https://tpp.example/back",
    }),
  );
  await add("berlin-half-signed", (it) => pay(it, single(it)), { isJoint: true });
  await add("berlin-rails", (it) => pay(it, single(it, toOtherBank)));
  await add("berlin-revoked-on-rails", async (it) => {
    const sent = await pay(it, single(it, toOtherBank));
    await scene.revoke(sent.payment.paymentId);
    return sent;
  });
  await add("berlin-dated-elsewhere", async (it) => pay(it, await dated(it, toOtherBank)));
  await add("berlin-refused", (it) =>
    pay(it, single(it, { instructedAmount: { currency: "EUR", amount: "5000.00" } })),
  );
  await add("berlin-cancelled", async (it) => {
    const made = await pay(it, await dated(it));
    await sign(await client.cancel(made.payment), it.signer);
    return made;
  });
  await add(
    "berlin-half-cancelled",
    async (it) => {
      const { payment } = await pay(it, await dated(it));
      await sign(payment, `${it.name}-ben`);
      const cancellation = await client.cancel(payment);
      await sign(cancellation, it.signer);
      return { payment, cancellation };
    },
    { isJoint: true },
  );
  await add("berlin-bulk", async (it) => {
    const [here, elsewhere] = [it.payee.iban, ELSEWHERE];
    const file = writePain001(it.payer.iban, "EUR", {
      [await day(0)]: [
        { id: "BULK-1", amount: "10.00", iban: here },
        { id: "BULK-2", amount: "5000.00", iban: here },
      ],
      [await day(3)]: [
        { id: "BULK-3", amount: "20.00", iban: here },
        { id: "BULK-4", amount: "40.00", iban: elsewhere },
      ],
    });
    return pay(it, file, { method: "payBulk" });
  });
  await addPriced(scene);
  await addBaskets(scene);
}

async function addPriced(scene) {
  const { dated, pay } = toolsOf(scene);
  const target2 = { product: "target-2-payments" };
  await scene.add("berlin-fee", (it) => pay(it, single(it), target2));
  await scene.add("berlin-dated-fee", async (it) => pay(it, await dated(it), target2));
  const crossBorder = { product: "cross-border-credit-transfers" };
  const inDollars = { ...toOtherBank, instructedAmount: { currency: "USD", amount: "110.00" } };
  await scene.add("berlin-exchange", (it) => pay(it, single(it, inDollars), crossBorder));
  await scene.add("berlin-dated-exchange", async (it) =>
    pay(it, await dated(it, inDollars), crossBorder),
  );
}

/** Each holds a payment for today and a dated one. */
async function addBaskets(scene) {
  const { client, dated, sign, stage, watch } = toolsOf(scene);
  const fill = async (it) => {
    const staged = [await stage(it, single(it)), await stage(it, await dated(it))];
    const ids = staged.map(({ payment }) => payment.paymentId);
    const basket = await client.createBasket(ids, { psuIpAddress, explicit: true });
    for (const rest of ["", "/status", "/authorisations"]) watch(basket._links.self.href + rest);
    return { basket };
  };
  await scene.add("berlin-basket", fill);
  await scene.add(
    "berlin-half-signed-basket",
    async (it) => {
      const { basket } = await fill(it);
      await sign(basket, it.signer);
      return { basket };
    },
    { isJoint: true },
  );
}
