import type { FastifyReply } from "fastify";
import { type Account, available } from "../../engine/accounts/account.ts";
import { type Consent, ifToPay } from "../../engine/consents/consent.ts";
import { type Prompt, pathOf } from "../../prompts/prompt.ts";
import { type Item, type Obstacle, reviewPrompt } from "../../prompts/review.ts";
import { matchesSecret } from "../../security/secrets.ts";
import { PATHS } from "../context.ts";
import { showAccount, showClient, showMoney } from "../format.ts";
import { type Content, type Html, html, quoted } from "../html.ts";
import { decisionButtons, summariseConsent } from "../summary.ts";
import { limitsOfOnlyPayment } from "../terms.ts";
import type { Text } from "../text/en.ts";
import { type Page, PageError, type Visit } from "../visit.ts";
import { outcomePage } from "./message.ts";

/** The consent page, for a redirect and for a decoupled request alike. */
export async function showRequest(visit: Visit, id: string): Promise<FastifyReply> {
  const prompt = await requirePrompt(visit, id);
  const { engine, prompts } = visit.services;
  if (prompt.outcome && !prompt.redirect)
    return visit.show(outcomePage(visit.language, prompt.outcome));
  const customerId = customerFor(visit, prompt);
  if (prompts.isOpen(prompt) && !customerId) return visit.askToSignIn();

  const { items, obstacle } =
    customerId && prompts.isOpen(prompt)
      ? await reviewPrompt(engine, prompt, customerId)
      : { items: [], obstacle: "ended" as const };
  const client = await showClient(visit.services, prompt.clientId);
  const page = obstacle
    ? obstaclePage(visit, prompt, client, obstacle)
    : await consentPage(visit, prompt, client, items);
  const section = prompt.isDecoupled ? "approvals" : undefined;
  return visit.show({ ...page, section, leadsToClient: prompt.returnOrigins !== undefined });
}

export async function answerRequest(visit: Visit, id: string): Promise<FastifyReply> {
  const prompt = await requirePrompt(visit, id);
  const { prompts } = visit.services;
  const decision = visit.field("decision");
  const customerId = customerFor(visit, prompt);
  let answered: Prompt;
  if (!prompts.isOpen(prompt) || (decision === "cancel" && !prompt.isDecoupled)) {
    answered = await prompts.abandon(prompt);
  } else if (!customerId) {
    return visit.askToSignIn();
  } else if (decision === "approve" || decision === "reject") {
    answered = await prompts.answer(prompt, {
      customerId,
      decision,
      accountId: visit.field("account") || undefined,
    });
  } else {
    throw new PageError(400, "staleForm");
  }
  // The sign-in was for this one request, and the browser is leaving.
  if (answered.redirect) await visit.replaceSession(undefined);
  return visit.redirect(answered.redirect ?? pathOf(prompt));
}

async function requirePrompt(visit: Visit, id: string): Promise<Prompt> {
  const prompt = await visit.services.prompts.find(id);
  const isAnothers =
    prompt?.isDecoupled && visit.customerId && visit.customerId !== prompt.customerId;
  if (!prompt || isAnothers) throw new PageError(404, "notFound");
  visit.suggestLanguage(prompt.language);
  // Otherwise whoever began the request could have someone else approve it, and collect the code.
  if (
    prompt.browser &&
    !matchesSecret(visit.cookie(prompt.browser.cookie) ?? "", prompt.browser.hash)
  ) {
    throw new PageError(403, "otherBrowser");
  }
  return prompt;
}

/** After a redirect, only a sign-in that was made for this very request counts. */
function customerFor({ customerId, session }: Visit, prompt: Prompt): string | undefined {
  return prompt.isDecoupled || session?.destination === pathOf(prompt) ? customerId : undefined;
}

function obstaclePage(visit: Visit, prompt: Prompt, client: Html, obstacle: Obstacle): Page {
  const { text } = visit.language;
  const back = html`<div class="actions"><button>${text.returnTo(client)}</button></div>`;
  const other = html`<button class="link">${text.otherCustomer}</button>`;
  const decision = obstacle === "several_approvers_needed" ? "reject" : "cancel";
  const body = html`<p>${text.obstacle[obstacle]}</p>
    ${!prompt.isDecoupled && visit.form(pathOf(prompt), back, { decision })}
    ${obstacle === "not_yours" && visit.form(PATHS.signOut, other, { next: pathOf(prompt) })}`;
  return { title: text.cannotApprove, body };
}

async function consentPage(
  visit: Visit,
  prompt: Prompt,
  client: Html,
  items: readonly Item[],
): Promise<Page> {
  const { text } = visit.language;
  const question = questionOf(prompt, items);
  // With several consents there is no choice to offer: each is shown on the first account that fits.
  const choices = items.length === 1 ? (items[0]?.accounts ?? []) : [];
  const summaries = await Promise.all(
    items.map(({ consent, accounts }) =>
      summariseConsent(visit, shownOn(consent, choices.length > 1 ? undefined : accounts[0]?.id)),
    ),
  );
  const [only] = choices.length === 1 ? choices : [];
  const approvals = ["funds_check", "read", "renew"].includes(question)
    ? 1
    : (only?.approvalsRequired ?? 1);
  const form = html`${choices.length > 1 && (await accountChooser(visit, choices))}${decisionButtons(visit)}`;
  const body = html`<p>${text.asksTo[question](client)}</p>
    ${prompt.note && html`<p class="notice">${text.compareNote(quoted(prompt.note))}</p>`}
    ${summaries}
    ${approvals > 1 && html`<p class="notice">${text.needsApprovals(approvals)}</p>`}
    ${visit.form(pathOf(prompt), form, only && { account: only.id })}`;
  return { title: text.titleFor[question], body };
}

export function questionOf(
  { revocationRound }: Prompt,
  items: readonly Pick<Item, "consent">[],
): keyof Text["titleFor"] {
  if (revocationRound !== undefined) return "revoke";
  if (items.every(({ consent }) => consent.status !== "awaiting_approval")) return "renew";
  if (items.every(({ consent }) => consent.purpose === "funds_check")) return "funds_check";
  if (items.every(({ consent }) => consent.purpose !== "payments")) return "read";
  const only = items.length === 1 ? ifToPay(items[0]?.consent) : undefined;
  return only && limitsOfOnlyPayment(only.limits) ? "pay" : "grant";
}

/** The consent as it would be on the account that the page shows. */
function shownOn(consent: Consent, accountId: string | undefined): Consent {
  if (consent.purpose !== "read") return { ...consent, accountId };
  return { ...consent, accountIds: consent.accountIds ?? (accountId ? [accountId] : []) };
}

async function accountChooser(
  { language, services }: Visit,
  accounts: readonly Account[],
): Promise<Content> {
  const { text } = language;
  const current = await Promise.all(accounts.map((each) => services.engine.withBalance(each)));
  const choices = current.map((account) => {
    const { id, currency, approvalsRequired } = account;
    return html`<label class="choice"><input type="radio" name="account" value="${id}" required>
      <span>${showAccount(account)}
        <small>${text.available(showMoney(language, { amount: available(account), currency }))}</small>
        ${approvalsRequired > 1 && html`<small>${text.needsApprovals(approvalsRequired)}</small>`}
      </span></label>`;
  });
  return html`<fieldset><legend>${text.chooseAccount}</legend>${choices}</fieldset>`;
}
