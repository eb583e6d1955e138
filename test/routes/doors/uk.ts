import { CompactSign } from "jose";
import { thirdParty } from "../../support/oauth.ts";
import { intent } from "../../support/uk.ts";
import { type Door, type Workshop, withHeaders } from "../door.ts";

const CLAIM = "http://openbanking.org.uk/";
const money = { Amount: "1.00", Currency: "GBP" };
const account = (last: number) => ({
  SchemeName: "UK.OBIE.SortCodeAccountNumber",
  Identification: `0000001000000${last}`,
  Name: "Demo",
});
const scopeOf = (url: string) => (url.includes("/cbpii/") ? "fundsconfirmations" : "payments");

export async function ukDoor({ bank, addClient, post, once }: Workshop): Promise<Door> {
  const join = async () =>
    thirdParty(bank, "uk", { ...(await addClient()), cert: undefined }, { hybrid: true });
  const [owner, other] = [await join(), await join()];

  /** The collection in which the consent for a path is made. */
  const consentsOf = (url: string) => `${url.replace(/(-consent)?s(\/:.*)?$/, "")}-consents`;
  const stage = (url: string) => once(url, async () => (await post(consentsOf(url))).body);
  const authorize = async (party: typeof owner, url: string, id: string) => {
    const parameters = { ...intent(id), scope: `openid ${scopeOf(url)}` };
    return (await party.authorize(parameters, { id: "demo-alice" })).access_token;
  };
  const grant = (url: string) =>
    once(`grant ${consentsOf(url)}`, async () => {
      const { Data, Risk } = (await post(consentsOf(url))).body;
      const values = { ConsentId: Data.ConsentId, Initiation: Data.Initiation, Risk };
      const others = (await post(consentsOf(url), {}, "another client")).body.Data.ConsentId;
      const token = await authorize(owner, url, Data.ConsentId);
      return { values, token, otherToken: await authorize(other, url, others) };
    });
  const ownToken = (party: typeof owner, scope: string) =>
    once(`${party.clientId} ${scope}`, () => party.ownToken(scope));
  const subscribe = async (url: string) => {
    // A client has at most one.
    await bank.sql("DELETE FROM uk_event_subscriptions");
    return (await post(url.replace(/\/:.*/, ""))).body.Data.EventSubscriptionId;
  };

  return {
    shared: /^POST .*-consents$|\/event-subscriptions$|\/events$/,
    async recipe({ method, url }) {
      const isNew = url.includes("v4.0");
      const values = {
        ...{ DebtorAccount: account(1), CreditorAccount: account(4), InstructedAmount: money },
        ...{
          FirstPaymentAmount: money,
          MaximumIndividualAmount: money,
          Amount: "1.00",
          Reference: "r",
        },
        Frequency: isNew ? { Type: "DAIL" } : "EvryDay",
        FirstPaymentDateTime: new Date(Date.now() + 2 * 86_400_000).toISOString(),
        ...{ VRPType: ["UK.OBIE.VRPType.Sweeping"], PSUAuthenticationMethods: ["UK.OBIE.SCA"] },
      };
      const headers = { "x-idempotency-key": "fresh", "x-fapi-interaction-id": "fresh" };
      const [, param] = /:(\w+)/.exec(url) ?? [];
      if (url.includes("/event")) {
        const id = param && (await once(url, () => subscribe(url)));
        const CallbackUrl = `${bank.url}/sandbox/inbox/uk`;
        return {
          headers,
          values: { CallbackUrl, Version: isNew ? "4.0" : "3.1", ...(id && { [param]: id }) },
        };
      }
      if (method === "POST" && url.endsWith("-consents")) return { values, headers };
      if (param === "ConsentId" && !url.endsWith("/funds-confirmation")) {
        return { headers, values: { ...values, ConsentId: (await stage(url)).Data.ConsentId } };
      }
      const granted = await grant(url);
      const all = {
        ...values,
        ...granted.values,
        VRPType: values.VRPType[0],
        PSUAuthenticationMethod: "UK.OBIE.SCA",
      };
      if (!param || param === "ConsentId") return { ...granted, values: all, headers };
      const collection = url.replace(/\/:.*/, "");
      const order = await once(`order ${collection}`, () => post(collection));
      return { values: { [param]: order.body.Data[param] }, headers };
    },
    async sign(draft, caller, { url }, { token, otherToken }) {
      if (caller === "nobody") return draft;
      const party = caller === "another client" ? other : owner;
      const scope = scopeOf(url);
      // Events are open to either role, so there the wrong one is the operator's.
      const wrong = url.includes("/event")
        ? bank.adminToken
        : caller === "the wrong role" &&
          (await ownToken(owner, scope === "payments" ? "fundsconfirmations" : "payments"));
      const right = (caller === "owner" ? token : otherToken) ?? (await ownToken(party, scope));
      const claims = {
        iat: Math.floor(Date.now() / 1000),
        iss: party.clientId,
        tan: "openbanking.org.uk",
      };
      const critical = Object.entries(claims).map(
        ([name, value]) => [CLAIM + name, value] as const,
      );
      const crit = critical.map(([name]) => name);
      const jws = await new CompactSign(Buffer.from(draft.text ?? ""))
        .setProtectedHeader({
          alg: "PS256",
          kid: party.signingKey.kid,
          crit,
          ...Object.fromEntries(critical),
        })
        .sign(party.signingKey.key, { crit: Object.fromEntries(crit.map((name) => [name, true])) });
      return withHeaders(draft, {
        authorization: `Bearer ${caller === "the wrong role" ? wrong : right}`,
        "x-jws-signature": url.includes("/cbpii/") ? undefined : jws.replace(/\..*\./, ".."),
      });
    },
  };
}
