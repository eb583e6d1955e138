import type { FastifyReply } from "fastify";
import { PROMPT_PATH, type Prompt, pathOf } from "../../prompts/prompt.ts";
import type { CodeScope } from "../../security/one-time-codes.ts";
import { PATHS } from "../context.ts";
import { plainDigits } from "../digits.ts";
import { showClient } from "../format.ts";
import { type Content, html, quoted } from "../html.ts";
import type { Visit } from "../visit.ts";

const MAX_FIELD = 256;

export async function showSignIn(visit: Visit, hasFailed = false): Promise<FastifyReply> {
  const next = destinationOf(visit);
  const prompt = await promptAt(visit, next);
  const { text } = visit.language;
  const client = prompt && (await showClient(visit.services, prompt.clientId));
  const fields = html`
    <label for="customer">${text.customerId}</label>
    <input id="customer" name="customer" value="${visit.field("customer") || prompt?.customerId}" dir="ltr"
      autocomplete="username" autocapitalize="none" spellcheck="false" maxlength="${MAX_FIELD}" required autofocus>
    <label for="password">${text.password}</label>
    <input id="password" name="password" type="password" dir="ltr" autocomplete="current-password"
      maxlength="${MAX_FIELD}" required>
    <div class="actions"><button>${text.next}</button></div>`;
  const cancel = client && html`<button class="link">${text.cancelAndReturn(client)}</button>`;
  const body = html`
    ${client && html`<p>${text.signInFor(client)}</p>`}
    ${hasFailed && html`<p class="notice error" role="alert">${text.signInFailed}</p>`}
    ${visit.services.identityProvider ? linkToProvider(visit, next) : visit.form(PATHS.signIn, fields, { next })}
    ${prompt && !prompt.isDecoupled && visit.form(pathOf(prompt), cancel, { decision: "cancel" })}
    ${await demoCustomers(visit, next)}`;
  return visit.show({
    title: text.signIn,
    body,
    status: hasFailed ? 401 : 200,
    leadsToClient: prompt?.returnOrigins !== undefined,
  });
}

export async function checkPassword(visit: Visit): Promise<FastifyReply> {
  const { engine, signIn, codes, identityProvider } = visit.services;
  if (identityProvider) return showSignIn(visit);
  const customer = await engine.read.find("customer", visit.field("customer").trim());
  const attempt = { channel: "web password", password: visit.field("password") };
  if (!(await signIn.check(customer, attempt)) || !customer) return showSignIn(visit, true);
  await visit.replaceSession({
    customerId: customer.id,
    factors: 1,
    destination: destinationOf(visit),
  });
  if (!(await signIn.hasOwnCode(customer.id))) {
    await codes.send({ ...scopeOf(visit, customer.id), purpose: "sign_in" });
  }
  return visit.redirect(PATHS.code);
}

export async function showCode(visit: Visit, hasFailed = false): Promise<FastifyReply> {
  if (visit.session?.factors !== 1)
    return visit.redirect(visit.session?.destination ?? PATHS.signIn);
  await promptAt(visit, visit.session.destination);
  const { text } = visit.language;
  const demo = await visit.services.demoSignIns?.();
  const fields = html`
    <label for="code">${text.code}</label>
    <input id="code" name="code" class="code" dir="ltr" inputmode="numeric" autocomplete="one-time-code"
      maxlength="12" required autofocus>
    <div class="actions"><button>${text.signIn}</button></div>`;
  const body = html`
    ${hasFailed && html`<p class="notice error" role="alert">${text.codeFailed}</p>`}
    ${demo && html`<p class="notice">${text.demoCode(demo.code)}</p>`}
    ${visit.form(PATHS.code, fields)}`;
  return visit.show({
    title: text.codeTitle,
    body,
    status: hasFailed ? 401 : 200,
  });
}

export async function checkCode(visit: Visit): Promise<FastifyReply> {
  const { session, services } = visit;
  if (session?.factors !== 1) return showCode(visit);
  const code = plainDigits(visit.field("code"));
  const isCorrect = (await services.signIn.hasOwnCode(session.customerId))
    ? await services.signIn.checkCode(session.customerId, "web code", code)
    : await services.codes.check(scopeOf(visit, session.customerId), code);
  if (!isCorrect) return showCode(visit, true);
  await visit.replaceSession({ ...session, factors: 2 });
  return visit.redirect(session.destination);
}

export async function signOut(visit: Visit): Promise<FastifyReply> {
  await visit.replaceSession(undefined);
  return visit.redirect(`${PATHS.signIn}?next=${encodeURIComponent(destinationOf(visit))}`);
}

/** A link and not a form: the page's policy lets no form lead to another site. */
function linkToProvider(visit: Visit, next: string): Content {
  const { text } = visit.language;
  return html`${visit.query("failed") && html`<p class="notice error" role="alert">${text.providerFailed}</p>`}
    <div class="actions"><a class="button" href="${PATHS.provider}?next=${encodeURIComponent(next)}">${text.next}</a></div>`;
}

function scopeOf({ sessionId }: Visit, customerId: string): CodeScope {
  return { customerId, reference: `sign-in ${sessionId}` };
}

export function destinationOf(visit: Visit): string {
  return ownPageOr(visit.field("next") || visit.query("next"));
}

/** Only ever one of these pages, whatever the link said. */
export function ownPageOr(next = ""): string {
  return /^\/customer\/(approvals|consents|requests)(\/[\w-]{1,64})?$/.test(next)
    ? next
    : PATHS.approvals;
}

async function promptAt(visit: Visit, path: string): Promise<Prompt | undefined> {
  const prompt = await visit.services.prompts.find(path.replace(`${PROMPT_PATH}/`, ""));
  visit.suggestLanguage(prompt?.language);
  return prompt;
}

async function demoCustomers(visit: Visit, next: string): Promise<Content> {
  const demo = await visit.services.demoSignIns?.();
  if (!demo?.customers.length) return undefined;
  const { text } = visit.language;
  const buttons = demo.customers.map(({ id, name }) =>
    visit.form(PATHS.signIn, html`<button>${quoted(name)}</button>`, {
      next,
      customer: id,
      password: demo.password,
    }),
  );
  return html`<h2>${text.demoCustomers}</h2><p class="hint">${text.demoHint}</p><div class="people">${buttons}</div>`;
}
