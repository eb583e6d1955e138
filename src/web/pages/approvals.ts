import type { FastifyReply } from "fastify";
import type { Approval } from "../../engine/approvals/approval.ts";
import { termsOf } from "../../engine/consents/consent.ts";
import { isId } from "../../engine/ids.ts";
import { pathOf } from "../../prompts/prompt.ts";
import { listWaiting, type Waiting } from "../../prompts/waiting.ts";
import { PATHS } from "../context.ts";
import { showAccount, showClient, showMoment, showMoney, showRows } from "../format.ts";
import { type Html, html, quoted } from "../html.ts";
import { cursorOf, ROWS_PER_PAGE, showPager } from "../pager.ts";
import { decisionButtons, summariseConsent } from "../summary.ts";
import { PageError, type Visit } from "../visit.ts";
import { outcomePage } from "./message.ts";
import { questionOf } from "./request.ts";

export async function listApprovals(visit: Visit, customerId: string): Promise<FastifyReply> {
  const { engine, prompts } = visit.services;
  const { text } = visit.language;
  const after = cursorOf(visit, isId);
  const { items, next } = await listWaiting(engine, prompts, {
    customerId,
    after,
    limit: ROWS_PER_PAGE,
  });
  if (after && items.length === 0) return visit.redirect(visit.path);
  const rows = await Promise.all(items.map((each) => row(visit, each)));
  const body =
    rows.length > 0
      ? html`<ul class="rows">${rows}</ul>${showPager(visit, next)}`
      : html`<p>${text.noApprovals}</p>`;
  return visit.show({ title: text.approvalsTitle, body, section: "approvals" });
}

export async function showApproval(
  visit: Visit,
  customerId: string,
  id: string,
): Promise<FastifyReply> {
  const approval = await requireApproval(visit, customerId, id);
  const { language, services } = visit;
  const { text } = language;
  const { terms, status, approvedBy, required, termsHash } = approval;
  const isOpen = status === "pending" && approval.deadline > services.engine.clock.now();
  if (!isOpen || approvedBy.includes(customerId)) {
    const hasApproved = approvedBy.includes(customerId) && (isOpen || status === "approved");
    const outcome = hasApproved ? "approved" : await outcomeFor(visit, approval, customerId);
    return visit.show({ ...outcomePage(language, outcome), section: "approvals" });
  }
  const body = html`<p>${text.asksTo[terms.action](await showClient(services, approval.clientId))}</p>
    ${await summarise(visit, approval)}
    ${required > 1 && html`<p class="notice">${text.approvalsSoFar(approvedBy.length, required)}</p>`}
    ${visit.form(visit.path, decisionButtons(visit), { termsHash })}`;
  return visit.show({ title: text.titleFor[terms.action], body, section: "approvals" });
}

export async function answerApproval(
  visit: Visit,
  customerId: string,
  id: string,
): Promise<FastifyReply> {
  await requireApproval(visit, customerId, id);
  const decision = visit.field("decision");
  if (decision !== "approve" && decision !== "reject") throw new PageError(400, "staleForm");
  const result = await visit.services.engine.vote(id, {
    customerId,
    decision,
    termsHash: visit.field("termsHash"),
  });
  if (result === "terms_differ") throw new PageError(409, "staleForm");
  return visit.redirect(visit.path);
}

async function requireApproval(
  { services }: Visit,
  customerId: string,
  id: string,
): Promise<Approval> {
  const approval = await services.engine.read.find("approval", id);
  if (!approval?.approvers.includes(customerId)) throw new PageError(404, "notFound");
  return approval;
}

async function outcomeFor(
  { services }: Visit,
  { id }: Approval,
  customerId: string,
): Promise<"declined" | "abandoned"> {
  const events = await services.engine.read.eventsOf(id);
  const hasDeclined = events.some(
    ({ data }) => data?.customerId === customerId && data.decision === "reject",
  );
  return hasDeclined ? "declined" : "abandoned";
}

async function row(visit: Visit, waiting: Waiting): Promise<Html> {
  const { language, services } = visit;
  const { text } = language;
  const [{ clientId, deadline }, path, question] =
    "prompt" in waiting
      ? [waiting.prompt, pathOf(waiting.prompt), questionOf(waiting.prompt, [waiting])]
      : [
          waiting.approval,
          `${PATHS.approvals}/${waiting.approval.id}`,
          waiting.approval.terms.action,
        ];
  const terms = "approval" in waiting ? waiting.approval.terms : undefined;
  const payment =
    terms?.action === "pay" && html`${showMoney(language, terms)} · ${quoted(terms.creditorName)}`;
  return html`<li><a href="${path}">
    <span><strong>${await showClient(services, clientId)}</strong>
      <small>${payment || text.titleFor[question]}</small>
      <small>${text.answerBy(showMoment(language, deadline, services.engine.timeZone))}</small></span>
    <span class="badge active">${text.review}</span></a></li>`;
}

async function summarise(
  visit: Visit,
  { terms, subjectId, accountId }: Approval,
): Promise<Html | undefined> {
  const { language, services } = visit;
  const { text } = language;
  if (terms.action !== "pay") {
    const consent = await services.engine.read.find("consent", subjectId);
    return consent && summariseConsent(visit, { ...consent, ...termsOf(terms.consent) });
  }
  const account = await services.engine.read.find("account", accountId);
  return html`<p class="amount">${showMoney(language, terms)}</p>${showRows([
    [text.payee, quoted(terms.creditorName)],
    [text.account, account && showAccount(account)],
    [text.fee, terms.fee ? showMoney(language, { ...terms, amount: terms.fee }) : undefined],
    [text.reference, terms.description && quoted(terms.description)],
  ])}`;
}
