import { randomUUID } from "node:crypto";
import { basic, send } from "../../support/http.ts";
import { pay } from "../../support/pay.ts";
import { draftScene } from "../../uae/fixtures/draft.ts";
import { type Door, type Workshop, withHeaders } from "../door.ts";

export async function adminDoor({ bank, addClient, once }: Workshop): Promise<Door> {
  const { clientId } = await addClient();
  const { tpp } = await draftScene(bank);
  const authorization = {
    owner: `Bearer ${bank.adminToken}`,
    "another client": basic(bank.client),
    "the wrong role": `Bearer ${tpp.own}`,
  };
  const created = async (path: string, body: object) => (await bank.admin("POST", path, body)).body;
  const stageConsent = async () => {
    const { detail } = await draftScene(bank);
    const asked = await detail();
    return { ...(await tpp.push(asked)), id: asked.Data.ConsentId };
  };
  const payment = async (client = bank.client) =>
    (await pay({ ...bank, client }, { from: { id: "1" }, to: { id: "2999" } })).body;

  const ids = {
    customers: async () => "demo-bob",
    clients: async () => clientId,
    consents: async () =>
      (await stageConsent()) && (await bank.sql("SELECT id FROM consents"))[0].id,
    async orders() {
      const [debitParty, creditParty] = ["1", "2999"].map((value) => [{ key: "accountid", value }]);
      const transfer = { type: "transfer", amount: "1", currency: "GBP", debitParty, creditParty };
      const { body } = await send("POST", `${bank.url}/1.2.0/mm/batchtransactions`, {
        headers: { authorization: basic(bank.client) },
        body: { transactions: [transfer], batchStatus: "created" },
      });
      return body.objectReference;
    },
    requests: async () => (await payment()).serverCorrelationId,
    rails: async () => (await payment()).objectReference,
    faults: async () => (await created("/sandbox/faults", { kind: "delay", clientId })).id,
    approvals: async () =>
      (await payment(await addClient())) && (await bank.approvals("demo-carol"))[0].id,
  };

  return {
    open: /^GET \/health\/|^\w+ \/sandbox\/inbox\/:name/,
    unreached:
      /\/keys\/.*:kid|\/tokens\/:|\/operators\/:|\/deliveries\/:|\/authenticator|\/exceptions\/:|\/core\/payments\/:/,
    async recipe({ url, method }) {
      if (url.includes("/rp/")) {
        const values = { ConsentId: (await once("consent", stageConsent)).id };
        const form = { "DebtorAccount.Identification": "x", CustomerId: "demo-alice" };
        return { values, form };
      }
      const [, , kind] = url.split("/");
      const isNamed = url.includes(":id");
      const account = { accountid: "1" };
      const values = {
        id: isNamed && ids[kind] ? await once(kind, ids[kind]) : randomUUID(),
        ...(kind !== "clients" && { clientId }),
        ...(kind === "accounts" && { identifierType: "accountid", value: "demo-power" }),
        ...{
          payer: account,
          payee: { accountid: "2999" },
          identifiers: { accountid: randomUUID() },
        },
        ...{ customer: "demo-alice", advance: "PT1S", owner: "uk", standard: "uk" },
        ...(kind === "authorize" && { url: (await stageConsent()).url }),
      };
      return { values, query: method === "GET" && kind === "approvals" ? { customer: "a" } : {} };
    },
    sign: (draft, caller) => withHeaders(draft, { authorization: authorization[caller] }),
  };
}
