import { type Static, Type } from "@sinclair/typebox";
import type { ConsentProposal, PaymentTerms } from "../../../engine/consents/consent.ts";
import { validate } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { accountInPath, consentInPath } from "../accounts/access.ts";
import { AccountParams, accountParameters, accountPaths } from "../accounts/path.ts";
import { actorOn, type Call, callOf } from "../call.ts";
import { fieldsOf } from "../consents.ts";
import { RequiredText } from "../fields.ts";
import { CurrencyQuery } from "../paging.ts";
import { applyPatch, Patch } from "../patch.ts";
import { locateCreditor, toPayee } from "../payees.ts";
import { CREATED, type Perform, runFlow, UPDATED } from "../requests/flows.ts";
import { renderLink } from "./render.ts";
import { Link, type LinkBody } from "./schemas.ts";

const SOURCE = "sourceAccountIdentifiers";

const LinkParams = Type.Object({ ...accountParameters, linkReference: RequiredText });
type LinkParams = Static<typeof LinkParams>;

export function linkRoutes(api: Operations): void {
  const paths = accountPaths("/links/:linkReference");

  api.add(
    "POST",
    accountPaths("/links"),
    {
      summary: "Link an account",
      params: AccountParams,
      query: CurrencyQuery,
      body: Link,
      answers: CREATED,
    },
    ({ params, query, body }, reply) =>
      runFlow(reply, "link", create(params, query.currency, body)),
  );

  api.add("GET", paths, { summary: "Read a link", params: LinkParams }, async (request) =>
    renderLink((await requireLink(callOf(request), request.params)).consent),
  );
  api.add(
    "PATCH",
    paths,
    { summary: "Change a link", params: LinkParams, body: Patch, answers: UPDATED },
    ({ params, body }, reply) => runFlow(reply, "link", update(params, body)),
  );
}

function create(params: AccountParams, wanted: string | undefined, body: LinkBody): Perform {
  return async (call, submission) => {
    const { engine } = call.services;
    const { id, currency } = await accountInPath(call, params, wanted);
    // The source is usually in the client's own system, and so unknown here.
    const source = await locateCreditor(call, body[SOURCE], SOURCE, "any_bank");
    const { creditorId, creditorKey } = toPayee(source, currency, SOURCE);
    const creditors = {
      creditorIds: [creditorId],
      creditorKeys: creditorKey === undefined ? undefined : [creditorKey],
    };
    const terms = { validFrom: engine.clock.now(), timeZone: engine.timeZone, ...creditors };
    return engine.requestConsent(
      submission(await actorOn(call, id)),
      id,
      toProposal(body, terms, call.institution),
    );
  };
}

function update(params: LinkParams, patch: Patch): Perform {
  return async (call, submission) => {
    const { consent: link, actor } = await requireLink(call, params);
    const changes = applyPatch(renderLink(link), patch, ["status", "mode"]);
    // A link that waits or has ended shows as inactive without anyone having suspended it.
    const status = link.status === "suspended" ? "inactive" : "active";
    const body = validate(Link, { ...fieldsOf(link), status, ...changes });
    const amendment = {
      ...toProposal(body, link, link.details.institution),
      revision: link.revision,
    };
    return call.services.engine.amendConsent(submission(actor), link.id, amendment);
  };
}

/** A link that only pushes is a consent to no payments, so a change to `pull` widens it. */
function toProposal(
  { status, ...fields }: LinkBody,
  { validFrom, timeZone, creditorIds, creditorKeys }: Omit<PaymentTerms, "limits">,
  institution: unknown,
): ConsentProposal {
  const limits = fields.mode === "push" ? { maxCount: 0 } : {};
  return {
    terms: { validFrom, timeZone, creditorIds, creditorKeys, limits },
    suspended: status === "inactive",
    details: { kind: "link", institution, ...fields },
  };
}

function requireLink(call: Call, params: LinkParams): ReturnType<typeof consentInPath> {
  return consentInPath(call, params, "link", params.linkReference, "linkReference");
}
