import { expect, test } from "vitest";
import { playCustomer } from "../support/oauth.ts";
import { errorOf, hrefOf, type Person, REDIRECT, useScene } from "./scene.ts";

const { bank, tpp, addPerson, addTpp, addCompany, balance, inDays } = await useScene();

const dated = async (payer: Person, client = tpp) =>
  client.initiate(payer, { requestedExecutionDate: await inDays(2) });

test("cancels a payment at once before it is authorised, and never after it is executed", async () => {
  const payer = await addPerson();
  const [early, late] = [await tpp.initiate(payer), await tpp.initiate(payer)];
  const challenge = await tpp.challenge(early, payer);
  expect((await tpp.call("DELETE", hrefOf(early, "self"))).status).toBe(204);
  expect([await tpp.status(early), await tpp.scaStatus(challenge)]).toEqual(["CANC", "failed"]);
  await tpp.sign(late, payer);
  expect(errorOf(await tpp.call("DELETE", hrefOf(late, "self")))).toBe("405 CANCELLATION_INVALID");
});

test("cancels a company's dated payment only when two signatories have agreed", async () => {
  const { company, ann, ben, cem } = await addCompany();
  const made = await dated(company);
  for (const signer of [ann, ben]) await tpp.sign(made, signer);
  const list = `${hrefOf(made, "self")}/cancellation-authorisations`;
  expect(errorOf(await tpp.call("POST", list))).toBe("409 STATUS_INVALID");
  const asked = await tpp.call("DELETE", hrefOf(made, "self"));
  expect([asked.status, asked.body.transactionStatus]).toEqual([202, "ACCP"]);
  await tpp.sign(asked, cem);
  expect(await tpp.status(made)).toBe("PATC");
  await tpp.sign(asked, ann);
  expect((await tpp.call("GET", list)).body.authorisationIds).toHaveLength(2);
  await bank.advance("P3D");
  expect([await tpp.status(made), await balance(company)]).toEqual(["CANC", "100.00"]);
});

test("keeps the payment when the customer declines its cancellation, and can ask again", async () => {
  const payer = await addPerson();
  const made = await dated(payer);
  await tpp.sign(made, payer);
  const statuses: string[] = [];
  for (const decision of ["reject", "approve"]) {
    const asked = await tpp.call("DELETE", hrefOf(made, "self"), undefined, REDIRECT);
    const started = await tpp.follow(asked, "startAuthorisation");
    await playCustomer(bank, hrefOf(started, "scaRedirect"), payer, { decision });
    statuses.push(await tpp.scaStatus(started), await tpp.status(made));
  }
  expect(statuses).toEqual(["failed", "ACCP", "finalised", "CANC"]);
});

test("executes a payment whose cancellation was asked for and not authorised", async () => {
  const payer = await addPerson();
  const made = await dated(payer);
  await tpp.sign(made, payer);
  const asked = await tpp.call("DELETE", hrefOf(made, "self"));
  await bank.advance("P2D");
  expect(errorOf(await tpp.challenge(asked, payer))).toBe("409 STATUS_INVALID");
  expect(await balance(payer)).toBe("90.00");
});

test("stops a standing order without SCA for a client that may", async () => {
  const [client, payer] = [await addTpp({ cancelWithoutSca: true }), await addPerson()];
  const order = { startDate: await inDays(0), frequency: "Daily" };
  const made = await client.initiate(
    payer,
    order,
    {},
    "/v1/periodic-payments/sepa-credit-transfers",
  );
  await client.sign(made, payer);
  expect((await client.call("DELETE", hrefOf(made, "self"))).status).toBe(204);
  await bank.advance("P2D");
  expect([await client.status(made), await balance(payer)]).toEqual(["CANC", "90.00"]);
});
