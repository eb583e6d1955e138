import { randomUUID } from "node:crypto";
import { importJWK, SignJWT } from "jose";
import { readAnswer } from "../answer.js";

/** What the release answers about each record, as JSON with a line for each answer. */
export async function recordAnswers({ bank, watched }, database) {
  const callers = await signIn(bank);
  const idsOf = async (query) => (await database.query(query)).rows.map(({ id }) => id);
  const under = (prefix, ids) => ids.map((id) => `/admin/${prefix}/${id}`);
  const consents = await idsOf("SELECT id FROM consents ORDER BY created_at");
  const payments = await idsOf("SELECT id FROM payments ORDER BY id");
  const operatorPaths = [
    "/admin/rails/payments",
    "/sandbox/approvals",
    ...(await bank.rails.pending()).map(({ id }) => `/admin/rails/payments/${id}/pacs.008`),
    ...under("consents", consents),
    ...under("events", [...consents, ...payments]),
    ...under("customers", await idsOf("SELECT id FROM customers ORDER BY id")),
  ];
  const lines = [];
  for (const question of [
    ...watched,
    ...operatorPaths.map((path) => ({ caller: "admin", path })),
  ]) {
    const answer = await readAnswer(bank.url, callers, question);
    if (answer.status !== 200) throw new Error(`${question.path}: ${JSON.stringify(answer)}`);
    lines.push(JSON.stringify({ ...question, answer }));
  }
  return `{"callers": ${JSON.stringify(callers)},\n"answers": [\n${lines.join(",\n")}\n]}\n`;
}

/** Each caller's headers. The tests ask with the same access tokens, which must still be valid. */
async function signIn({ url, issuers, client, adminToken }) {
  const { clientId, clientSecret, apiKey, privateJwk } = client;
  const bearer = async (address, form, headers) => {
    const body = new URLSearchParams({ grant_type: "client_credentials", ...form });
    const granted = await (await fetch(address, { method: "POST", body, headers })).json();
    if (!granted.access_token) throw new Error(`${address}: ${JSON.stringify(granted)}`);
    return { authorization: `Bearer ${granted.access_token}` };
  };
  const fromIssuer = async (issuer, scope) => {
    const metadata = await (await fetch(`${issuer}/.well-known/openid-configuration`)).json();
    const assertion = await new SignJWT({ iss: clientId, sub: clientId, aud: issuer })
      .setProtectedHeader({ alg: "PS256", kid: privateJwk.kid })
      .setJti(randomUUID())
      .setIssuedAt()
      .setExpirationTime("1m")
      .sign(await importJWK(privateJwk, "PS256"));
    return bearer(metadata.token_endpoint, {
      scope,
      client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
      client_assertion: assertion,
    });
  };
  const basic = { authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}` };
  return {
    admin: { authorization: `Bearer ${adminToken}` },
    gsma: await bearer(`${url}/v1/oauth/accesstoken`, {}, basic),
    uk: await fromIssuer(issuers.uk, "payments"),
    ukFunds: await fromIssuer(issuers.uk, "fundsconfirmations"),
    uae: await fromIssuer(issuers.uae, "payments"),
    berlin: { "x-api-key": apiKey },
  };
}
