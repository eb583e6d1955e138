import { Type } from "@sinclair/typebox";
import { renderAmounts } from "../admin/accounts.ts";
import { renderConsentTerms, renderTerms } from "../admin/consents.ts";
import { Name, PAGE_SIZE } from "../admin/fields.ts";
import type { Approval } from "../engine/approvals/approval.ts";
import type { VoteFault } from "../engine/approvals/votes.ts";
import { formatInstant } from "../engine/clock.ts";
import type { Consent } from "../engine/consents/consent.ts";
import type { App } from "../http/app.ts";
import { linkNextPage } from "../http/next-page.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED } from "../http/validation.ts";
import type { Prompt } from "../prompts/prompt.ts";
import { listWaiting, seatIdOf } from "../prompts/waiting.ts";
import { answerAs, decisionFields } from "./authorize.ts";
import type { SandboxServices } from "./services.ts";

const querystring = Type.Partial(
  Type.Object({ customer: Name, after: Type.String({ format: "uuid" }) }),
  CLOSED,
);
const params = Type.Object({ id: Name });
const body = Type.Object(decisionFields, CLOSED);

const messageFor = {
  not_an_approver: "The customer is not asked for this approval",
  already_voted: "The customer has answered already",
  not_pending: "The approval has ended",
  terms_differ: "The terms have changed",
} satisfies Record<VoteFault, string>;

/** Lets a script play the customers who are asked on a device of their own. */
export function approvalRoutes(app: App, services: SandboxServices): void {
  const { engine, prompts } = services;

  app.get(
    "/sandbox/approvals",
    { schema: { summary: "List pending approvals", querystring } },
    async ({ query: { customer: customerId, after } }, reply) => {
      const { items, next } = await listWaiting(engine, prompts, {
        customerId,
        after,
        limit: PAGE_SIZE,
      });
      linkNextPage(reply, "after", next);
      return items.map((each) =>
        "prompt" in each
          ? renderPrompt(each.prompt, each.consent)
          : renderApproval(each.approval, each.customerId),
      );
    },
  );

  app.post(
    "/sandbox/approvals/:id",
    { schema: { summary: "Answer an approval as its customer", params, body } },
    async (request) => {
      const prompt = await prompts.find(request.params.id);
      if (prompt?.isDecoupled && prompt.customerId) {
        if (!prompts.isOpen(prompt)) throw new Problem("conflict", messageFor.not_pending);
        const answered = await answerAs(services, prompt, prompt.customerId, request.body);
        return renderPrompt(
          answered,
          await engine.read.find("consent", prompt.consentIds[0] ?? ""),
        );
      }
      const [, id = "", seat] = /^(.*)\.(\d+)$/.exec(request.params.id) ?? [];
      const approval = await engine.read.find("approval", id);
      const customerId = approval?.approvers[Number(seat)];
      if (!approval || !customerId) throw new Problem("not_found", "matches no approval", "id");
      const { decision } = request.body;
      const result = await engine.vote(id, { decision, customerId, termsHash: approval.termsHash });
      if (typeof result === "string") throw new Problem("conflict", messageFor[result]);
      return renderApproval(result, customerId);
    },
  );
}

function renderPrompt(prompt: Prompt, consent: Consent | undefined): object {
  const action = prompt.revocationRound === undefined ? "grant" : "revoke";
  return {
    id: prompt.id,
    customer: prompt.customerId,
    status: prompt.outcome ?? "pending",
    clientId: prompt.clientId,
    subjectId: consent?.id,
    terms: consent && {
      action,
      ...renderConsentTerms(consent),
    },
    note: prompt.note,
    expiresAt: formatInstant(prompt.deadline),
  };
}

function renderApproval(approval: Approval, customer: string): object {
  const { status, clientId, subjectId, required, approvedBy, terms } = approval;
  return {
    id: seatIdOf(approval, customer),
    customer,
    status,
    clientId,
    subjectId,
    terms:
      terms.action === "pay"
        ? renderAmounts(terms, terms.currency)
        : {
            action: terms.action,
            creditorNames: terms.creditorNames,
            suspended: terms.suspended,
            ...renderTerms(terms.consent, terms.currency),
          },
    required,
    approvedBy,
    expiresAt: formatInstant(approval.deadline),
  };
}
