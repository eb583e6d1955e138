import type { FastifyReply } from "fastify";
import {
  accountIdsOf,
  type Consent,
  consentStatusAt,
  ifToPay,
  isRevocable,
} from "../../engine/consents/consent.ts";
import { nextOffset } from "../../engine/paging.ts";
import { PATHS } from "../context.ts";
import { showClient, showDay, showMoney } from "../format.ts";
import { type Html, html } from "../html.ts";
import { cursorOf, ROWS_PER_PAGE, showPager } from "../pager.ts";
import { summariseConsent } from "../summary.ts";
import { PageError, type Visit } from "../visit.ts";

export async function listConsents(visit: Visit, customerId: string): Promise<FastifyReply> {
  const { read, clock } = visit.services.engine;
  const { text } = visit.language;
  const offset = Number(cursorOf(visit, (after) => /^\d{1,9}$/.test(after)) ?? 0);
  const accountIds = (await read.accountsSignedBy(customerId)).map(({ id }) => id);
  const page = await read.grantedConsents(accountIds, clock.now(), {
    limit: ROWS_PER_PAGE,
    offset,
  });
  if (offset > 0 && page.items.length === 0) return visit.redirect(visit.path);
  const rows = await Promise.all(page.items.map((consent) => row(visit, consent)));
  const pager = showPager(visit, nextOffset(offset, page));
  const body =
    rows.length > 0 ? html`<ul class="rows">${rows}</ul>${pager}` : html`<p>${text.noConsents}</p>`;
  return visit.show({ title: text.consentsTitle, body, section: "consents" });
}

export async function showConsent(
  visit: Visit,
  customerId: string,
  id: string,
): Promise<FastifyReply> {
  const consent = await requireConsent(visit, customerId, id);
  const { language, services } = visit;
  const { text } = language;
  const pays = ifToPay(consent);
  const summary = await summariseConsent(visit, consent, [
    [text.thirdParty, await showClient(services, consent.clientId)],
    [text.given, showDay(language, consent.createdAt, consent.timeZone)],
    [
      text.paidSoFar,
      pays &&
        pays.usage.count > 0 &&
        text.tally(pays.usage.count, showMoney(language, { ...pays, amount: pays.usage.value })),
    ],
    [text.status, badge(visit, consent)],
  ]);
  const revoke = html`<p class="hint">${text.revokeHint}</p>
    <div class="actions"><button class="danger">${text.revoke}</button></div>`;
  const isWithdrawn = consent.status === "revoked";
  const body = html`${isWithdrawn && html`<p class="notice" role="status">${text.withdrawn}</p>`}
    ${summary}${isRevocableNow(visit, consent) && visit.form(visit.path, revoke)}`;
  return visit.show({ title: text.purpose[consent.purpose], body, section: "consents" });
}

/** Any one signatory may stop a client, however many it took to let it start. */
export async function revokeConsent(
  visit: Visit,
  customerId: string,
  id: string,
): Promise<FastifyReply> {
  const { engine } = visit.services;
  const consent = await requireConsent(visit, customerId, id);
  const { noteWithdrawal } = visit.services.standardOf(consent);
  // Before the revocation, so that its event already says who asked for it.
  if (noteWithdrawal && isRevocableNow(visit, consent))
    await engine.annotateConsent(consent.id, noteWithdrawal);
  await engine.revokeConsent(consent.id);
  return visit.redirect(visit.path);
}

async function requireConsent(
  { services }: Visit,
  customerId: string,
  id: string,
): Promise<Consent> {
  const consent = await services.engine.read.find("consent", id);
  const accounts = await Promise.all(
    (consent ? accountIdsOf(consent) : []).map((each) =>
      services.engine.read.find("account", each),
    ),
  );
  const isSignatory = accounts.some((account) => account?.signatories.includes(customerId));
  if (!consent || !isSignatory) throw new PageError(404, "notFound");
  return consent;
}

async function row(visit: Visit, consent: Consent): Promise<Html> {
  const { language, services } = visit;
  return html`<li><a href="${PATHS.consents}/${consent.id}">
    <span><strong>${await showClient(services, consent.clientId)}</strong>
      <small>${language.text.purpose[consent.purpose]} · ${showDay(language, consent.createdAt, consent.timeZone)}</small></span>
    ${badge(visit, consent)}</a></li>`;
}

function badge({ language, services }: Visit, consent: Consent): Html {
  const status = consentStatusAt(consent, services.engine.clock.now());
  return html`<span class="badge ${status}">${language.text.consentStatus[status]}</span>`;
}

function isRevocableNow({ services }: Visit, consent: Consent): boolean {
  return isRevocable({ status: consentStatusAt(consent, services.engine.clock.now()) });
}
