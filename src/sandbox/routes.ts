import { Type } from "@sinclair/typebox";
import { renderAmounts } from "../admin/accounts.ts";
import { renderTerms } from "../admin/consents.ts";
import { Name } from "../admin/fields.ts";
import { type Approval, awaitedApprovers } from "../engine/approvals/approval.ts";
import type { VoteFault } from "../engine/approvals/votes.ts";
import { formatInstant } from "../engine/clock.ts";
import type { Engine } from "../engine/engine.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import type { SandboxClock } from "./clock.ts";

const ApprovalsQuery = Type.Object({ customer: Type.Optional(Name) }, CLOSED);
const Decision = Type.Object({ decision: OneOf(["approve", "reject"]) }, CLOSED);
const Advance = Type.Object({ advance: Name }, CLOSED);

const messageFor = {
  not_an_approver: "The customer is not asked for this approval",
  already_voted: "The customer has answered already",
  not_pending: "The approval has ended",
  terms_differ: "The terms have changed",
} satisfies Record<VoteFault, string>;

/** Lets a script play the customers and the calendar. */
export function sandboxRoutes(app: App, engine: Engine, clock: SandboxClock): void {
  app.get("/sandbox/approvals", { schema: { querystring: ApprovalsQuery } }, async ({ query }) => {
    const approvals = await engine.read.pendingApprovals(clock.now(), query.customer);
    return approvals.flatMap((approval) =>
      awaitedApprovers(approval)
        .filter((customer) => customer === (query.customer ?? customer))
        .map((customer) => renderApproval(approval, customer)),
    );
  });

  const params = Type.Object({ id: Name });
  app.post("/sandbox/approvals/:id", { schema: { params, body: Decision } }, async (request) => {
    const [, id = "", seat] = /^(.*)\.(\d+)$/.exec(request.params.id) ?? [];
    const approval = await engine.read.find("approval", id);
    const customerId = approval?.approvers[Number(seat)];
    if (!approval || !customerId) throw new Problem("not_found", "matches no approval", "id");
    const result = await engine.vote(id, {
      ...request.body,
      customerId,
      termsHash: approval.termsHash,
    });
    if (typeof result === "string") throw new Problem("conflict", messageFor[result]);
    return renderApproval(result, customerId);
  });

  app.get("/sandbox/clock", async () => {
    await clock.refresh();
    return { now: formatInstant(clock.now()) };
  });

  app.post("/sandbox/clock", { schema: { body: Advance } }, async ({ body }) => {
    await clock.advance(body.advance);
    await engine.sweep();
    return { now: formatInstant(clock.now()) };
  });
}

/** The id names the customer's seat too, so that a decision needs nothing more to say who made it. */
function renderApproval(approval: Approval, customer: string): object {
  const { status, clientId, subjectId, required, approvedBy, terms } = approval;
  return {
    id: `${approval.id}.${approval.approvers.indexOf(customer)}`,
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
