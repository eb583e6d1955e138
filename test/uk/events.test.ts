import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { startReceiver } from "../support/receiver.ts";
import { hasSpecs } from "../support/specs.ts";
import { addCardholder, addSandboxClient, CONSENTS, cardIssuer, refusalOf } from "../support/uk.ts";
import { ukSpec, unchecked } from "../support/uk-specs.ts";
import { instructing, type Payer, payer, recurring, single, VRP } from "./payer.ts";

const bank = await useBank({ rails: "reported" });
const PATH = "/event-subscriptions";
const URN = "urn:uk:org:openbanking:events:";
const [UPDATED, REVOKED] = [`${URN}resource-update`, `${URN}consent-authorization-revoked`];

async function subscribed(version = "v3.1", more: object = {}) {
  const client = await addSandboxClient(bank);
  const party = await payer(bank, version, client);
  const Data = { Version: version.slice(1), ...more };
  const { body } = await party.call("POST", PATH, { body: { Data } });
  return { client, party, Data, id: body.Data.EventSubscriptionId };
}

/** Acknowledges every event that waits, and returns each as its types and its subject. */
async function collect(party: Payer) {
  await bank.advance("PT1S");
  const { sets } = (await party.call("POST", "/events", { body: {} })).body;
  await party.call("POST", "/events", { body: { ack: Object.keys(sets), maxEvents: 0 } });
  return Object.values<string>(sets).map((jws) => {
    const { events, sub } = party.opened(jws);
    return `${Object.keys(events).join().replaceAll(URN, "")} ${sub.split("/").slice(-2).join("/")}`;
  });
}

test.each(["v3.1", "v4.0"])(
  "in %s, a client has one subscription, which it reads, changes and deletes",
  async (version) => {
    const { party, Data, id } = await subscribed(version);
    const list = async () => (await party.call("GET", PATH)).body.Data.EventSubscription;
    expect((await party.call("POST", PATH, { body: { Data } })).status).toBe(409);
    const changed = { EventSubscriptionId: id, ...Data, EventTypes: [REVOKED] };
    expect((await party.call("PUT", `${PATH}/${id}`, { body: { Data: changed } })).status).toBe(
      200,
    );
    expect(await list()).toEqual([changed]);
    expect(await collect(party)).toEqual([]);
    expect((await (await subscribed(version)).party.call("DELETE", `${PATH}/${id}`)).status).toBe(
      400,
    );
    expect((await party.call("DELETE", `${PATH}/${id}`)).status).toBe(204);
    expect(await list()).toEqual([]);
  },
);

test.skipIf(!hasSpecs).each(["v3.1.9", "v3.1.11", "v4.0"])(
  "every operation of %s has answered as published",
  (release) => {
    expect(unchecked(release, "events")).toEqual([]);
  },
);

test("a subscription is used in its own version and later ones", async () => {
  for (const [madeIn, usedIn, status] of [
    ["v3.1", "v4.0", 204],
    ["v4.0", "v3.1", 400],
  ] as const) {
    const { client, id } = await subscribed(madeIn);
    expect((await (await payer(bank, usedIn, client)).call("DELETE", `${PATH}/${id}`)).status).toBe(
      status,
    );
  }
});

test.each([
  [{ CallbackUrl: "mailto:tpp@tpp.example" }, "400 U002 Data.CallbackUrl"],
  [{ EventTypes: ["everything"] }, "400 U024 Data.EventTypes"],
])("a subscription with %j is refused", async (more, expected) => {
  const party = await payer(bank, "v4.0");
  expect(
    refusalOf(await party.call("POST", PATH, { body: { Data: { Version: "4.0", ...more } } })),
  ).toBe(expected);
});

test("an event is sent signed, and again until it is taken", async () => {
  let attempts = 0;
  const receiver = await startReceiver((response) =>
    response.writeHead(attempts++ ? 202 : 500).end(),
  );
  const { party } = await subscribed("v3.1", {
    CallbackUrl: `${receiver.url}/v3.1/event-notifications`,
  });
  const consent = await party.grant(
    "domestic-payment",
    { Initiation: single() },
    await addCardholder(bank),
  );
  const refused = await receiver.next();
  await bank.advance("PT1M");
  const { text, headers, path } = await receiver.next();
  expect([path, headers["content-type"]]).toEqual(["/v3.1/event-notifications", "application/jwt"]);
  const claims = party.opened(text);
  expect(claims).toMatchObject({
    aud: party.clientId,
    sub: consent.created.Links.Self,
    jti: party.opened(refused.text).jti,
  });
  expect(claims.events[UPDATED].subject["http://openbanking.org.uk/rid"]).toBe(consent.id);
  for (const release of hasSpecs ? ["v3.1.9", "v4.0"] : [])
    ukSpec(release, "event-notifications").expectSchema("OBEventNotification1", claims);
});

test("a client hears of the last authoriser's answer", async () => {
  const { party } = await subscribed();
  const [first, second] = [await bank.addCustomer(), await bank.addCustomer()];
  const { DebtorAccount } = await addCardholder(bank, {
    signatories: [first.id, second.id],
    approvalsRequired: 2,
  });
  const order = await (
    await party.grant("domestic-payment", { Initiation: single("1", { DebtorAccount }) }, first)
  ).submit();
  expect(await collect(party)).toEqual([]);
  await bank.decide(second);
  expect(new Set(await collect(party))).toEqual(
    new Set([`resource-update domestic-payments/${order.body.Data.DomesticPaymentId}`]),
  );
});

test("a client hears of a settlement, a blocked account and a revocation", async () => {
  const { party } = await subscribed();
  const customer = await addCardholder(bank);
  const consent = await party.grant(VRP, recurring(), customer);
  const subject = `domestic-vrp-consents/${consent.id}`;
  const id = (await consent.submit(instructing("1.00"))).body.Data.DomesticVRPId;
  expect(await collect(party)).toEqual([`resource-update ${subject}`]);
  await bank.admin("POST", `/admin/rails/payments/${id}`, { outcome: "rejected" });
  expect(await collect(party)).toEqual([`resource-update domestic-vrps/${id}`]);
  await bank.admin("PATCH", `/admin/accounts/accountid/${customer.id}`, { state: "frozen" });
  expect(await collect(party)).toEqual([
    `resource-update,domestic-vrp-consent-linked-account-update ${subject}`,
  ]);
  await bank.admin("DELETE", `/admin/consents/${consent.id}`);
  expect(await collect(party)).toEqual([
    `resource-update,consent-authorization-revoked ${subject}`,
  ]);
});

test("a client gets the types that it chose, and no word of its own deletion", async () => {
  const { client, party } = await subscribed("v3.1", { EventTypes: [REVOKED] });
  const [issuer, customer] = [await cardIssuer(bank, client), await addCardholder(bank)];
  const [revoked, deleted] = [await issuer.grant(customer), await issuer.grant(customer)];
  await issuer.call("DELETE", `${CONSENTS}/${deleted.id}`);
  await bank.admin("DELETE", `/admin/consents/${revoked.id}`);
  expect(await collect(party)).toEqual([
    `consent-authorization-revoked funds-confirmation-consents/${revoked.id}`,
  ]);
});

test("a polled event comes again until its own client answers it", async () => {
  const [{ party }, other] = [await subscribed(), await subscribed()];
  for (const _ of [1, 2]) await party.grant(VRP, recurring(), await addCardholder(bank));
  await bank.advance("PT1S");
  const poll = async (body: object, by = party) =>
    (await by.call("POST", "/events", { body })).body;
  const { sets, moreAvailable } = await poll({ maxEvents: 1, returnImmediately: true });
  const [jti = ""] = Object.keys(sets);
  expect([moreAvailable, await poll({ ack: [jti] }, other.party)]).toEqual([
    true,
    { moreAvailable: false, sets: {} },
  ]);
  expect(Object.keys((await poll({})).sets)).toEqual([jti, expect.any(String)]);
  const rest = await poll({ setErrs: { [jti]: { err: "jwtIss", description: "Unknown issuer" } } });
  expect(Object.keys(rest.sets)).toEqual([expect.not.stringMatching(jti)]);
});
