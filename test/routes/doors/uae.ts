import { randomUUID } from "node:crypto";
import { thirdParty } from "../../support/oauth.ts";
import { DRAFT, draftScene } from "../../uae/fixtures/draft.ts";
import { paymentFile, v2Scene } from "../../uae/fixtures/v2.ts";
import { type Door, type Recipe, type Workshop, withHeaders } from "../door.ts";
import { signJwt } from "./jwt.ts";

export async function uaeDoor({ bank, addClient, once }: Workshop): Promise<Door> {
  const other = { ...(await addClient()), cert: undefined };
  const [draft, v2] = [await draftScene(bank), await v2Scene(bank)];
  const rivals = [await draftScene(bank, other), await v2Scene(bank, other)];
  const [draftToken, v2Token] = await Promise.all(
    rivals.map(async (it) => (await it.consent()).token),
  );
  const ukToken = await (await thirdParty(bank, "uk", bank.client)).ownToken("payments");
  const { xml, terms } = paymentFile(v2.payer, [[v2.gym, 1]]);
  // Every route that needs a file gets this one.
  await bank.admin("PATCH", `/admin/clients/${bank.client.clientId}`, {
    allowDuplicateFiles: true,
  });

  async function pay(url: string) {
    const isDraft = url.includes(DRAFT);
    const { id, token, message } = await (isDraft
      ? draft.consent()
      : v2.consent(undefined, { Permissions: ["ReadAccountsBasic", "ReadRefundAccount"] }));
    const [json, key] = [await message(1), randomUUID()];
    const { data } = await (isDraft ? draft : v2).tpp.post(token, json, key);
    return { ConsentId: id, PaymentId: data.PaymentId, token, key, json };
  }

  async function payFile() {
    const { id, token } = await v2.consent({ ConsentSchedule: { FilePayment: terms } }, {}, {});
    const headers = { "content-type": "text/xml", "x-idempotency-key": randomUUID() };
    await v2.tpp.call(v2.tpp.own, "POST", `/payment-consents/${id}/file`, xml, headers);
    const json = { Data: { ConsentId: id, Instruction: terms, PaymentPurposeCode: "SAL" } };
    const key = randomUUID();
    const { data } = await v2.tpp.post(token, json, key, "/file-payments");
    return { ConsentId: id, PaymentId: data.PaymentId, token, key, json };
  }

  async function askAboutPayee(url: string): Promise<Recipe> {
    const Name = url.endsWith("/confirmation") ? { FullName: "Test Customer" } : undefined;
    const json = {
      Data: { SchemeName: "IBAN", Identification: v2.gym.iban, ...(Name && { Name }) },
    };
    return { json, token: await v2.tpp.ownToken("confirmation-of-payee") };
  }

  return {
    shared: /confirmation-of-payee|\/payment-consents$/,
    async recipe({ method, url }) {
      if (url.includes("confirmation-of-payee")) return askAboutPayee(url);
      const isFile = url.includes("/file");
      const made = isFile ? once("file", payFile) : once(url.split("/")[3], () => pay(url));
      const { token, key, json, ...values } = await made;
      const Webhook = { Url: `${bank.url}/sandbox/inbox/uae`, IsActive: false };
      const change = { Subscription: { Webhook } };
      const isUpload = url.endsWith("/file");
      return {
        values,
        json: isUpload ? undefined : { POST: json, PATCH: change }[method],
        text: isUpload ? xml : undefined,
        query: url.endsWith("/payment-consents") ? { baseConsentId: values.ConsentId } : {},
        headers: {
          "x-idempotency-key": method === "POST" ? "fresh" : key,
          "x-fapi-interaction-id": "fresh",
          // So that a refusal is not wrapped in a JWT.
          ...(!url.endsWith("/report") && { accept: "application/json" }),
          ...(isUpload && { "content-type": "text/xml" }),
        },
        token: url.endsWith("payments") ? token : undefined,
      };
    },
    async sign(request, caller, { url }, { token = draft.tpp.own, text: file }) {
      const others = url.includes(DRAFT) ? draftToken : v2Token;
      const bearer = { owner: token, "another client": others, "the wrong role": ukToken }[caller];
      const { tpp } = caller === "another client" ? rivals[0] : draft;
      const text = file
        ? request.text
        : request.text && (await signJwt(tpp, `"message":${request.text}`));
      return withHeaders(
        { ...request, text },
        { authorization: bearer && `Bearer ${bearer}`, "content-type": text && "application/jwt" },
      );
    },
  };
}
