import { randomUUID } from "node:crypto";
import { basic } from "../../support/http.ts";
import { type Door, type Workshop, withHeaders } from "../door.ts";

const BASE = "/:version/mm";
const ACCOUNT = `${BASE}/accounts/:identifierType/:identifier`;
const party = (value: string) => [{ key: "accountid", value }];
const replace = (path: string, value: string) => [{ op: "replace", path, value }];

/** By the last resource in the path. */
const PATCHES = {
  transactions: replace("/transactionStatus", "cancelled"),
  requeststates: replace("/status", "failed"),
  debitmandates: replace("/amountLimit", "2"),
  links: replace("/mode", "push"),
  authorisationcodes: replace("/codeState", "cancelled"),
  batchtransactions: replace("/batchStatus", "approved"),
  identities: replace("/kycVerificationStatus", "verified"),
  accounts: replace("/accountStatus", "available"),
};

export async function gsmaDoor({ bank, addClient, post, once }: Workshop): Promise<Door> {
  const gsma = { flow: "synchronous", pollLimit: 1000 };
  const clients = {
    owner: await addClient({ customerId: "demo-carol", gsma }),
    "another client": await addClient({ customerId: "demo-bob", gsma }),
    "the wrong role": await addClient({ customerId: "demo-carol", roles: ["funds-confirmation"] }),
  };
  const parties = { debitParty: party("1"), creditParty: party("2999") };
  const transfer = { amount: "1", currency: "GBP", type: "transfer", ...parties };
  const reference = (url: string, field: string) => async () => {
    const { body } = await post(url);
    return body[field] ?? body.objectReference;
  };

  /** A payment that waits for its payer, so that it has a request state. */
  const askPayer = async (id: string) => {
    const values = { debitParty: party("2999"), creditParty: party("1") };
    return (await post(`${BASE}/transactions`, { values, headers: { "x-correlationid": id } }))
      .body;
  };

  const makers = {
    transactionReference: reference(`${BASE}/transactions`, "transactionReference"),
    debitMandateReference: reference(`${ACCOUNT}/debitmandates`, "mandateReference"),
    linkReference: reference(`${ACCOUNT}/links`, "linkReference"),
    authorisationCode: reference(`${ACCOUNT}/authorisationcodes`, "authorisationCode"),
    quotationReference: reference(`${BASE}/quotations`, "quotationReference"),
    batchId: reference(`${BASE}/batchtransactions`, "batchId"),
    serverCorrelationId: async () => (await askPayer(randomUUID())).serverCorrelationId,
    async clientCorrelationId() {
      const id = randomUUID();
      await post(`${BASE}/transactions`, { headers: { "x-correlationid": id } });
      return id;
    },
  };

  return {
    open: /\/heartbeat$/,
    // Anyone may ask for a payment or a consent, which then waits for the customer, or look a payee up.
    shared:
      /^POST (?!.*reversals)|\/billcompanies(\/:serviceProvider)?$|\/accounts\/balance$|\/(accountname|status)$/,
    // These need a trusted channel, from which no account is hidden.
    unreached:
      /^(POST .*\/accounts\/:identityType|PATCH .*\/accounts\/[^a-z]*:\w+(\/:\w+)?(\/identities.*)?)$/,
    // A list of bill payments holds only what the client may see.
    turnsAway: ({ status, headers }, { url }) =>
      status === 401 || (url.endsWith("/payments") && headers["content-length"] === "2"),
    async recipe({ method, url }) {
      if (url.endsWith("accesstoken")) return { form: { grant_type: "client_credentials" } };
      const values = {
        ...{ version: "1.2.0", identifierType: "accountid", identifier: "1" },
        ...{ accountId: "accountid@1", transactionType: "transfer", billReference: "REF-000001" },
        ...{ serviceProvider: "demo-power", startDate: "2020-01-01", identityType: "individual" },
        ...(url.endsWith("reversals") ? { type: "reversal" } : { ...parties, currency: "GBP" }),
        ...(url.endsWith("/transactions") && { type: "transfer" }),
        ...(url.endsWith("quotations") && { type: "transfer", requestCurrency: "GBP" }),
        ...{ payee: party("2999"), sourceAccountIdentifiers: party("1"), transactions: [transfer] },
      };
      if (url.endsWith("links")) values.sourceAccountIdentifiers = party("2999");
      for (const [name, make] of Object.entries(makers)) {
        if (url.includes(`:${name}`)) values[name] = await once(name, make);
      }
      if (method !== "POST" && url.endsWith("/payments")) {
        await once("bill", () => post(`${ACCOUNT}/bills/:billReference/payments`));
      }
      if (url.endsWith("reversals")) {
        const { objectReference } = await askPayer(randomUUID());
        await bank.decide({ id: "demo-shop" });
        values.transactionReference = objectReference;
      }
      const resource = url
        .toLowerCase()
        .split("/")
        .findLast((each) => each in PATCHES);
      return {
        values,
        json: method === "PATCH" ? PATCHES[resource] : undefined,
        headers: {
          "x-correlationid": "fresh",
          "x-callback-url": `${bank.url}/sandbox/inbox/gsma`,
          "x-date": new Date().toUTCString(),
          "x-channel": "test",
        },
      };
    },
    sign(draft, caller, { url }) {
      // Any client gets a token, and its role counts where it uses it.
      const isOperator = caller === "the wrong role" && url.endsWith("accesstoken");
      const own = clients[caller] && basic(clients[caller]);
      return withHeaders(draft, { authorization: isOperator ? `Bearer ${bank.adminToken}` : own });
    },
  };
}
