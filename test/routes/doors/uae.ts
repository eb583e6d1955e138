import { randomUUID } from "node:crypto";
import { thirdParty } from "../../support/oauth.ts";
import { DRAFT, draftScene } from "../../uae/fixtures/draft.ts";
import { type Door, type Workshop, withHeaders } from "../door.ts";
import { signJwt } from "./jwt.ts";

export async function uaeDoor({ bank, addClient, once }: Workshop): Promise<Door> {
  const draft = await draftScene(bank);
  const rival = await draftScene(bank, { ...(await addClient()), cert: undefined });
  const other = rival.tpp;
  const tokens = {
    "another client": (await rival.consent()).token,
    "the wrong role": await (await thirdParty(bank, "uk", bank.client)).ownToken("payments"),
  };

  async function pay() {
    const { id, token, message } = await draft.consent();
    const key = randomUUID();
    const { data } = await draft.tpp.post(token, message(1), key);
    return { ConsentId: id, PaymentId: data.PaymentId, token, key, message: message(1) };
  }

  return {
    async recipe({ method, url }) {
      const { token, key, message, ...values } = await once(DRAFT, pay);
      const Webhook = { Url: `${bank.url}/sandbox/inbox/uae`, IsActive: false };
      const json = { POST: message, PATCH: { Subscription: { Webhook } } }[method];
      const headers = {
        "x-idempotency-key": json ? "fresh" : key,
        "x-fapi-interaction-id": "fresh",
      };
      return { values, json, headers, token: url.endsWith("/payments") ? token : undefined };
    },
    async sign(request, caller, _route, { token = draft.tpp.own }) {
      const bearer = caller === "owner" ? token : tokens[caller];
      const party = caller === "another client" ? other : draft.tpp;
      const text = request.text && (await signJwt(party, `"message":${request.text}`));
      return withHeaders(
        { ...request, text },
        { authorization: bearer && `Bearer ${bearer}`, "content-type": text && "application/jwt" },
      );
    },
  };
}
