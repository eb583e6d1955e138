import type { PromptOutcome } from "../../prompts/prompt.ts";
import { PATHS } from "../context.ts";
import { html } from "../html.ts";
import { layOut, pageHeaders } from "../layout.ts";
import type { Text } from "../text/en.ts";
import { ENGLISH, type Language } from "../text/index.ts";
import type { Page } from "../visit.ts";

export interface RenderedPage {
  readonly html: string;
  readonly headers: Record<string, string>;
}

/** Needs no session and no database, so it can be shown whatever has failed. */
export function renderError(
  language: Language,
  reason: keyof Text["error"],
  detail?: string,
): RenderedPage {
  const { text } = language;
  const body = html`<p>${text.error[reason]}</p>${detail && html`<p class="hint" lang="en" dir="ltr">${detail}</p>`}
    ${reason === "notFound" && html`<p><a href="${PATHS.approvals}">${text.toApprovals}</a></p>`}`;
  return { html: layOut({ title: text.errorTitle, body, language }), headers: pageHeaders() };
}

/** For an authorization request that cannot be sent back to its client. */
export function renderRefusal(detail: string): RenderedPage {
  return renderError(ENGLISH, "refused", detail);
}

export function outcomePage({ text }: Language, outcome: PromptOutcome): Page {
  const body = html`<div class="mark ${outcome}"></div><p>${text.outcomeHint}</p><p><a href="${PATHS.approvals}">${text.toApprovals}</a></p>`;
  return { title: text.outcome[outcome], body };
}
