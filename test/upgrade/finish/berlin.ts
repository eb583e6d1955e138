import { expect, test } from "vitest";
import { BerlinClient, type BerlinStep } from "../../../src/client/index.ts";
import type { Scene } from "./scene.ts";

export const MOVED = {
  "berlin-weekly": "paid 40, received 40",
  "berlin-finished": "paid 10, received 10",
  "berlin-expired": "paid 0, received 0",
  "berlin-staged": "paid 10, received 10",
  "berlin-never-signed": "paid 0, received 0",
  "berlin-redirected": "paid 10, received 10",
  "berlin-half-signed": "paid 10, received 10",
  "berlin-rails": "paid 10, received 0",
  "berlin-revoked-on-rails": "paid 10, received 0",
  "berlin-dated-elsewhere": "paid 10, received 0",
  "berlin-refused": "paid 0, received 0",
  "berlin-cancelled": "paid 0, received 0",
  "berlin-half-cancelled": "paid 0, received 0",
  "berlin-bulk": "paid 70, received 30",
  "berlin-fee": "paid 15, received 10",
  "berlin-dated-fee": "paid 15, received 10",
  // 110 dollars are 100 euros. The fee is 7.50 and 0.1%, and the conversion costs 0.5%.
  "berlin-exchange": "paid 108.1, received 0",
  "berlin-dated-exchange": "paid 108.1, received 0",
  "berlin-basket": "paid 20, received 20",
  "berlin-half-signed-basket": "paid 20, received 20",
};

function toolsOf({ callbacks, cases, connection }: Scene) {
  const client = new BerlinClient(connection);
  return {
    client,
    statusOf: async (name: string) =>
      (await client.status(cases[name].payment ?? cases[name].basket)).transactionStatus,
    notified: (name: string) => () => callbacks(name).map(({ body }) => body.transactionStatus),
  };
}

export function onTheDay(scene: Scene) {
  const { authorize, bank, cases, moved, report } = scene;
  const { client, notified, statusOf } = toolsOf(scene);
  async function sign(step: BerlinStep, psuId: string) {
    const challenge = await client.sendPassword(
      await client.start(step, { psuId }),
      "demo-password",
    );
    await client.sendCode(challenge, "123456");
  }

  test("a periodic payment is halfway through, and so is a bulk", async () => {
    expect(await moved("berlin-weekly")).toBe("paid 20, received 20");
    expect(await moved("berlin-bulk")).toBe("paid 10, received 10");
  });

  test("a file that was authorised before the upgrade is not taken again", async () => {
    const [document] = await bank.sql(
      `SELECT content FROM berlin_documents JOIN consents ON consents.id = payment_id
       JOIN accounts ON accounts.id = account_id WHERE customer_id = 'berlin-bulk'`,
    );
    // Its first date has passed.
    const xml = `${document.content}`.replaceAll(/<Dt>[\d-]+/g, "<Dt>1999-01-01");
    await expect(client.payBulk(xml, { psuIpAddress: "192.0.2.1" })).rejects.toThrow("DU01");
  });

  test.for([
    ["berlin-staged", "berlin-staged", "ACCC"],
    ["berlin-half-signed", "berlin-half-signed-ben", "ACCC"],
    ["berlin-half-cancelled", "berlin-half-cancelled-ben", "CANC"],
    ["berlin-basket", "berlin-basket", "ACTC"],
    ["berlin-half-signed-basket", "berlin-half-signed-basket-ben", "ACTC"],
  ])("%s is signed by %s, and is then %s", async ([name, signer, status]) => {
    const { cancellation, payment, basket } = cases[name];
    expect(await moved(name)).toBe("paid 0, received 0");
    await sign(cancellation ?? payment ?? basket, signer);
    await expect.poll(() => statusOf(name)).toBe(status);
  });

  test("a customer who was sent to the bank's page can still agree there", async () => {
    const { pathname, search } = new URL(
      cases["berlin-redirected"].payment._links.scaRedirect.href,
    );
    const back = await authorize(bank.url + pathname + search, "berlin-redirected");
    expect(back).toContain("https://tpp.example/back");
    await expect.poll(() => statusOf("berlin-redirected")).toBe("ACCC");
  });

  test.for([
    ["berlin-expired", "RESOURCE_EXPIRED"],
    ["berlin-finished", "STATUS_INVALID"],
  ])("%s cannot be signed", async ([name, code]) => {
    await expect(sign(cases[name].payment, name)).rejects.toThrow(code);
  });

  test.for(["berlin-rails", "berlin-revoked-on-rails", "berlin-exchange"])(
    "%s is settled by the rails, and notified after the notification that waited",
    async (name) => {
      await report(name);
      expect(await statusOf(name)).toBe("ACSC");
      await expect.poll(notified(name)).toEqual(["ACSP", "ACSC"]);
    },
  );
}

export function aMonthLater(scene: Scene) {
  const { cases, report } = scene;
  const { client, notified, statusOf } = toolsOf(scene);

  test("a dated payment to another bank has its references", async () => {
    expect(await report("berlin-dated-elsewhere")).toMatchObject({
      "PmtId/EndToEndId": "E2E-berlin-dated-elsewhere",
      "CdtrAgt/FinInstnId/BICFI": "OTHRDEFFXXX",
      "Cdtr/Nm": "Creditor Elsewhere",
      "CdtrAcct/Id/IBAN": "DE02120300000000202051",
      "RmtInf/Ustrd": "Invoice berlin-dated-elsewhere",
    });
    await expect.poll(notified("berlin-dated-elsewhere")).toEqual(["ACCP", "ACSP", "ACSC"]);
  });

  test("a dated payment in another currency is sent at the agreed rate", async () => {
    expect(await report("berlin-dated-exchange")).toMatchObject({
      'IntrBkSttlmAmt Ccy="USD"': "110.00",
      'InstdAmt Ccy="EUR"': "100.00",
    });
  });

  test("a bulk has run its later transfers, and not the refused one again", async () => {
    expect(await report("BULK-4")).toMatchObject({
      "PmtId/EndToEndId": "BULK-4",
      "CdtrAgt/FinInstnId/BICFI": "OTHRDEFFXXX",
      "Cdtr/Nm": "Creditor BULK-4",
    });
    const pain002 = await client.statusReport(cases["berlin-bulk"].payment);
    expect(pain002.match(/(?<=<TxSts>)\w+/g)).toEqual(["ACSC", "RJCT", "ACSC", "ACSC"]);
  });

  test.for([
    ["berlin-weekly", "ACCC"],
    ["berlin-bulk", "PART"],
    ["berlin-dated-fee", "ACCC"],
    ["berlin-never-signed", "RJCT"],
    ["berlin-expired", "RJCT"],
    ["berlin-refused", "RJCT"],
    ["berlin-cancelled", "CANC"],
  ])("%s has ended as %s, which its client was told last", async ([name, status]) => {
    expect(await statusOf(name)).toBe(status);
    await expect.poll(() => notified(name)().at(-1)).toBe(status);
  });
}
