import { fastifyCookie } from "@fastify/cookie";
import type { FastifyReply, FastifyRequest } from "fastify";
import { isOverTls } from "../security/peer.ts";
import { hashSecret } from "../security/secrets.ts";
import { html } from "../web/html.ts";
import { sendPage } from "./frame.ts";
import { SESSION_SECONDS, SIGN_IN_PATH } from "./passes.ts";
import { type ConsoleParts, fieldOf } from "./visit.ts";

/** Browsers share cookies between the ports of a host, and a developer may run several servers. */
function cookieName({ services }: ConsoleParts): string {
  return `payglot_console_${hashSecret(services.origins.url).slice(0, 6)}`;
}

export async function findSession(
  parts: ConsoleParts,
  request: FastifyRequest,
): Promise<string | undefined> {
  const session = fastifyCookie.parse(request.headers.cookie ?? "")[cookieName(parts)];
  return session && (await parts.passes.operatorOf(session)) ? session : undefined;
}

/** By the link's key, or by the admin token from the form. */
export async function signIn(parts: ConsoleParts, reply: FastifyReply): Promise<FastifyReply> {
  const { request } = reply;
  const { key } = request.query as { key?: unknown };
  const token = fieldOf(request, "token");
  if (token) {
    if (await parts.services.operators.identify(hashSecret(token))) {
      return setSession(parts, reply, await parts.passes.beginSession(token));
    }
    return askToSignIn(parts, reply, "That is not the admin token.");
  }
  if (typeof key !== "string" || request.method !== "GET") return askToSignIn(parts, reply);
  const session = await parts.passes.redeemLink(key);
  if (!session) return askToSignIn(parts, reply, "That link has expired or has been used.");
  return setSession(parts, reply, session);
}

export async function signOut(
  parts: ConsoleParts,
  reply: FastifyReply,
  session: string,
): Promise<FastifyReply> {
  await parts.passes.endSession(session);
  return setSession(parts, reply, "");
}

export function askToSignIn(
  { services }: ConsoleParts,
  reply: FastifyReply,
  error?: string,
): FastifyReply {
  const where = html` It is <code>adminToken</code> in <code>sandbox.json</code>.`;
  return sendPage(reply.code(401).header("www-authenticate", "Bearer"), {
    title: "Sign in to the console",
    body: html`${error && html`<p class="notice bad" role="alert">${error}</p>`}
      <p>Open the link that the server printed when it started, or give the admin token.${services.mode === "sandbox" && where}</p>
      <form method="post" action="${SIGN_IN_PATH}" class="fields">
        <label>Admin token<input type="password" name="token" required autocomplete="off"></label>
        <button>Sign in</button>
      </form>
      <p><a href="/docs">API reference</a> · <a href="${services.origins.url}/customer">Customers' pages</a></p>`,
  });
}

function setSession(parts: ConsoleParts, reply: FastifyReply, session: string): FastifyReply {
  const cookie = fastifyCookie.serialize(cookieName(parts), session, {
    path: "/",
    httpOnly: true,
    sameSite: "lax",
    secure: parts.services.mode === "live" || isOverTls(reply.request.raw),
    maxAge: session ? SESSION_SECONDS : 0,
  });
  return reply.headers({ "set-cookie": cookie, "cache-control": "no-store" }).redirect("/", 303);
}
