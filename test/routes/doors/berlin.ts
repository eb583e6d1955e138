import {
  BulkPayment,
  PeriodicPayment,
  SinglePayment,
} from "../../../src/standards/berlin/payments/schemas.ts";
import { type Door, type Workshop, withHeaders } from "../door.ts";

const SCHEMAS = {
  payments: SinglePayment,
  "bulk-payments": BulkPayment,
  "periodic-payments": PeriodicPayment,
};

export async function berlinDoor({ bank, addClient, post, once, iban }: Workshop): Promise<Door> {
  const debtorAccount = { iban: await iban("demo-alice", "EUR") };
  const creditorAccount = { iban: await iban("demo-shop", "EUR") };
  const owner = await addClient({ berlin: { fundsAccounts: [debtorAccount.iban] } });
  const other = await addClient();
  const onlyFunds = await addClient({ roles: ["funds-confirmation"] });
  const onlyPayments = await addClient({ roles: ["payments"] });

  const create = (url: string, field: string) =>
    once(url, async () => (await post(url)).body[field] as string);

  return {
    shared: /^POST .*:paymentProduct$/,
    // Only a payment whose cancellation has been asked for has such authorisations.
    unreached: /cancellation-authorisations/,
    // Another client's payments make a bad basket, and its accounts are not activated.
    turnsAway: ({ status, text }) =>
      [401, 403].includes(status) ||
      /RESOURCE_UNKNOWN|NO_PIIS|not activated|"paymentIds/.test(text),
    async recipe({ method, url }) {
      const values = {
        ...{ debtorAccount, creditorAccount, paymentProduct: "sepa-credit-transfers" },
        ...{ instructedAmount: { currency: "EUR", amount: "1.00" }, account: debtorAccount },
      };
      for (const name of ["paymentId", "basketId"]) {
        if (url.includes(`/:${name}`)) values[name] = await create(url.split(`/:${name}`)[0], name);
      }
      if (url.endsWith("/signing-baskets")) {
        values.paymentIds = [(await post("/v1/payments/:paymentProduct")).body.paymentId];
      }
      if (url.endsWith("/authorisations/:authorisationId")) {
        const parent = url.replace("/:authorisationId", "");
        values.authorisationId = await create(parent, "authorisationId");
      }
      const isInitiation = method === "POST" && url.endsWith(":paymentProduct");
      return {
        values,
        schema: isInitiation ? SCHEMAS[url.split("/").at(-2)] : undefined,
        headers: {
          "x-request-id": "fresh",
          "psu-id": "demo-alice",
          "psu-ip-address": "192.0.2.1",
          "tpp-redirect-uri": owner.redirectUris[0],
          "tpp-explicit-authorisation-preferred": "true",
          "tpp-notification-uri": `${bank.url}/sandbox/inbox/berlin`,
        },
      };
    },
    sign(draft, caller, { url }) {
      const wrong = url.endsWith("/funds-confirmations") ? onlyPayments : onlyFunds;
      const client = { owner, "another client": other, "the wrong role": wrong }[caller];
      return withHeaders(draft, { "x-api-key": client?.apiKey });
    },
  };
}
