import { type Static, Type } from "@sinclair/typebox";
import { Problem } from "../../../http/problem.ts";
import { validate } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { accountInPath, consentInPath } from "../accounts/access.ts";
import { AccountParams, accountParameters, accountPaths } from "../accounts/path.ts";
import { actorOn, type Call, callOf } from "../call.ts";
import { fieldsOf } from "../consents.ts";
import { RequiredText } from "../fields.ts";
import { applyPatch, Patch } from "../patch.ts";
import { locateCreditor, toPayee } from "../payees.ts";
import { CREATED, type Perform, runFlow, UPDATED } from "../requests/flows.ts";
import { toProposal } from "./proposal.ts";
import { renderMandate } from "./render.ts";
import { Mandate, type MandateBody, Modifiable } from "./schemas.ts";

const MandateParams = Type.Object({ ...accountParameters, debitMandateReference: RequiredText });
type MandateParams = Static<typeof MandateParams>;

export function mandateRoutes(api: Operations): void {
  const paths = accountPaths("/debitmandates/:debitMandateReference");
  api.add(
    "POST",
    accountPaths("/debitmandates"),
    { summary: "Ask for a debit mandate", params: AccountParams, body: Mandate, answers: CREATED },
    ({ params, body }, reply) => runFlow(reply, "mandate", create(params, body)),
  );

  api.add(
    "GET",
    paths,
    { summary: "Read a debit mandate", params: MandateParams },
    async (request) => {
      const call = callOf(request);
      const { consent: mandate } = await requireMandate(call, request.params);
      return renderMandate(mandate, call.services.engine.clock.now());
    },
  );
  api.add(
    "PATCH",
    paths,
    { summary: "Change a debit mandate", params: MandateParams, body: Patch, answers: UPDATED },
    ({ params, body }, reply) => runFlow(reply, "mandate", update(params, body)),
  );
}

function create(params: AccountParams, body: MandateBody): Perform {
  return async (call, submission) => {
    const { engine } = call.services;
    const payer = await accountInPath(call, params, body.currency);
    const payee = body.payee && (await locateCreditor(call, body.payee, "payee", "this_bank"));
    const creditorIds = payee && [toPayee(payee, payer.currency, "payee").creditorId];
    const proposal = toProposal(body, { timeZone: engine.timeZone, creditorIds });
    return engine.requestConsent(submission(await actorOn(call, payer.id)), payer.id, proposal);
  };
}

function update(params: MandateParams, patch: Patch): Perform {
  return async (call, submission) => {
    const { engine } = call.services;
    const { consent: mandate, actor } = await requireMandate(call, params);
    const shown = renderMandate(mandate, engine.clock.now());
    const changes = applyPatch(shown, patch, Object.keys(Modifiable.properties));
    if ("mandateStatus" in changes && changes.mandateStatus === undefined) {
      throw new Problem("missing", "cannot be removed", "mandateStatus");
    }
    // A mandate that waits or has ended shows as inactive without anyone having suspended it.
    const mandateStatus = mandate.status === "suspended" ? "inactive" : "active";
    const body = validate(Mandate, { ...fieldsOf(mandate), mandateStatus, ...changes });
    const amendment = { ...toProposal(body, mandate), revision: mandate.revision };
    return engine.amendConsent(submission(actor), mandate.id, amendment);
  };
}

function requireMandate(call: Call, params: MandateParams): ReturnType<typeof consentInPath> {
  return consentInPath(
    call,
    params,
    "mandate",
    params.debitMandateReference,
    "debitMandateReference",
  );
}
