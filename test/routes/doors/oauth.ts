import { UnsecuredJWT } from "jose";
import { thirdParty } from "../../support/oauth.ts";
import { addCardholder, cardIssuer, intent } from "../../support/uk.ts";
import { draftScene } from "../../uae/fixtures/draft.ts";
import type { Door, Pair, Route, Workshop } from "../door.ts";
import { signJwt } from "./jwt.ts";

const ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
const FOR_BROWSERS = /authorization_endpoint|jwks_uri|userinfo/;

export async function oauthDoor({ bank, addClient }: Workshop): Promise<Door> {
  const other = { ...(await addClient()), cert: undefined };
  const issuers = await Promise.all(
    Object.entries(bank.issuers).map(async ([name, url]) => {
      const owner = await thirdParty(bank, name, bank.client);
      // It knows the owner's id, and signs with its own key.
      const impostor = { ...(await thirdParty(bank, name, other)), clientId: owner.clientId };
      const endpoints = Object.entries(owner.config.serverMetadata())
        .filter(([key]) => /_endpoint$|^jwks_uri$/.test(key))
        .map(([key, address]) => ({ key, path: new URL(`${address}`).pathname }));
      return { name, path: new URL(url).pathname, owner, impostor, endpoints };
    }),
  );
  const issuerOf = (url: string) =>
    issuers.find(({ path }) => url.includes(path)) ?? issuers.find(({ name }) => name === "uae");
  const keyOf = (url: string) =>
    issuerOf(url).endpoints.find(({ path }) => path === url || path === issuerOf(url).path + url)
      ?.key ?? "";

  const uae = await draftScene(bank);
  const uk = await cardIssuer(bank, bank.client);
  const cardholder = await addCardholder(bank);

  /** What a request object says of the consent, in each standard's way. */
  const consentClaims = {
    uae: async () => ({ scope: "openid payments", authorization_details: [await uae.detail()] }),
    async uk() {
      const id = await uk.stage(cardholder);
      const { scope, claims } = intent(id);
      const more = { response_type: "code id_token", "openbanking-intent-id": id };
      return { scope, claims: JSON.parse(claims), ...more };
    },
  };

  const client_id = bank.client.clientId;
  const request = {
    ...{ client_id, response_type: "code", redirect_uri: bank.client.redirectUris[0] },
    ...{ state: "s", nonce: "n", code_challenge: "c".repeat(43), code_challenge_method: "S256" },
  };

  return {
    open: /^(?!POST)|well-known|\/auth$/,
    turnsAway: ({ body }) =>
      /^invalid_client$/.test(body?.error) || /no client auth/.test(body?.error_description),
    expand(route): Route[] {
      const { method, url } = route;
      if (!url.endsWith("/*")) return [{ ...route, isAlias: !["GET", "POST"].includes(method) }];
      const { path, endpoints } = issuerOf(url);
      const discovery = { key: "jwks_uri", path: `${path}/.well-known/openid-configuration` };
      const own = [...endpoints, discovery].filter(
        ({ key }) => method === (FOR_BROWSERS.test(key) ? "GET" : "POST"),
      );
      const rest = method === "POST" ? [] : [{ ...route, isAlias: true }];
      return [...own.map((each) => ({ method, url: each.path, schema: {} })), ...rest];
    },
    async recipe({ method, url }) {
      const key = keyOf(url);
      if (key === "authorization_endpoint") {
        const more = { scope: "openid", request_uri: "urn:x", claims: "{}", ui_locales: "en" };
        return { query: { ...request, ...more, max_age: "1", login_hint: "x", request: "x" } };
      }
      if (method !== "POST") return {};
      if (key === "token_endpoint") {
        const unused = { code: "x", refresh_token: "x", auth_req_id: "x", code_verifier: "x" };
        return {
          form: { client_id, grant_type: "client_credentials", scope: "payments", ...unused },
        };
      }
      if (/revocation|introspection/.test(key)) {
        return { form: { client_id, token: "x", token_type_hint: "access_token" } };
      }
      const hint = { login_hint_token: new UnsecuredJWT({ sub: cardholder.id }).encode() };
      const claims = await consentClaims[issuerOf(url).name]?.();
      const decoupled = key.startsWith("backchannel") && {
        ...hint,
        binding_message: "a",
        requested_expiry: 60,
      };
      return {
        form: { client_id },
        json: { scope: "payments", ...request, ...claims, ...decoupled },
      };
    },
    async sign(draft, caller, { url }) {
      const { owner, impostor } = issuerOf(url);
      if (!draft.form) return draft;
      const party = { owner, "another client": impostor }[caller];
      const added: Pair[] = [];
      if (draft.text) added.push(["request", await signJwt(owner, draft.text.slice(1, -1))]);
      if (party) {
        added.push(["client_assertion_type", ASSERTION_TYPE]);
        added.push(["client_assertion", await signJwt(party, `"sub":"${client_id}"`)]);
      }
      if (caller === "the wrong role") added.push(["client_secret", bank.adminToken]);
      return { ...draft, form: [...draft.form, ...added] };
    },
  };
}
