import { randomInt } from "node:crypto";
import { type Static, Type } from "@sinclair/typebox";
import { type Actor, mayRead } from "../../../engine/authority.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import { parseAmount } from "../../../engine/money.ts";
import { Problem } from "../../../http/problem.ts";
import { CLOSED, validate } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { accountInPath, accountsInPath, readableAccounts } from "../accounts/access.ts";
import { AccountParams, accountParameters, accountPathOf, accountPaths } from "../accounts/path.ts";
import { actorOn, type Call, callOf } from "../call.ts";
import { refusalError } from "../errors.ts";
import { RequiredText } from "../fields.ts";
import { listParameters, renderPage, toPaging } from "../paging.ts";
import { applyPatch, Patch } from "../patch.ts";
import { locateCreditor, toPayee } from "../payees.ts";
import { CREATED, type Perform, runFlow, UPDATED } from "../requests/flows.ts";
import type { Specifics } from "../requests/state.ts";
import { STANDARD } from "../settings.ts";
import { maxFeeOf } from "./fees.ts";
import { findCode } from "./lookup.ts";
import { renderCode, STATUSES_OF } from "./render.ts";
import { Cancellation, Code, type CodeBody, CodeState } from "./schemas.ts";

// Short enough to type at a cash machine, and too many to guess within a code's life.
const DIGITS = 14;
const DEFAULT_LIFETIME_SECONDS = 3600;
const REDEEMER = "redemptionAccountIdentifiers";

const CodeParams = Type.Object({ ...accountParameters, authorisationCode: RequiredText });
type CodeParams = Static<typeof CodeParams>;
const CodesQuery = Type.Object({ ...listParameters, codeState: Type.Optional(CodeState) }, CLOSED);

export function codeRoutes(api: Operations): void {
  const paths = accountPaths("/authorisationcodes/:authorisationCode");
  api.add(
    "POST",
    accountPaths("/authorisationcodes"),
    { summary: "Make an authorisation code", params: AccountParams, body: Code, answers: CREATED },
    ({ params, body }, reply) => runFlow(reply, "code", create(params, body)),
  );
  api.add(
    "GET",
    accountPaths("/authorisationcodes"),
    { summary: "List an account's codes", params: AccountParams, query: CodesQuery },
    async ({ params, query }, reply) => {
      const call = callOf(reply.request);
      const { read, clock } = call.services.engine;
      const accounts = await readableAccounts(call, params, query.currency, "finances");
      const filter = {
        accountIds: accounts.map(({ id }) => id),
        standard: STANDARD,
        statuses: query.codeState
          ? STATUSES_OF[query.codeState]
          : Object.values(STATUSES_OF).flat(),
        details: { kind: "code" },
      };
      return renderPage(reply, await read.consents(filter, toPaging(query)), (code) =>
        renderCode(code, clock.now()),
      );
    },
  );

  api.add("GET", paths, { summary: "Read a code", params: CodeParams }, async (request) => {
    const call = callOf(request);
    return renderCode(
      (await requireCode(call, request.params)).code,
      call.services.engine.clock.now(),
    );
  });
  api.add(
    "PATCH",
    paths,
    { summary: "Cancel a code", params: CodeParams, body: Patch, answers: UPDATED },
    ({ params, body }, reply) => runFlow(reply, "code", cancel(params, body)),
  );
}

function create(params: AccountParams, body: CodeBody): Perform {
  return async (call, submission) => {
    const { engine } = call.services;
    const { currency, codeLifetime = DEFAULT_LIFETIME_SECONDS, amountType = "exact" } = body;
    const amount = body.amount === undefined ? undefined : parseAmount(body.amount);
    if (amount !== undefined && !currency)
      throw new Problem("missing", "is required with amount", "currency");
    if (amount === undefined && body.amountType)
      throw new Problem("missing", "is required with amountType", "amount");
    if (amount === 0n) throw refusalError("below_minimum_amount");
    const payer = await accountInPath(call, params, currency);
    const redeemer =
      body[REDEEMER] && (await locateCreditor(call, body[REDEEMER], REDEEMER, "this_bank"));
    const authorisationCode = `${randomInt(10 ** (DIGITS - 1), 10 ** DIGITS)}`;
    const validFrom = engine.clock.now();
    const actor = await actorOn(call, payer.id);
    return engine.requestConsent(
      submission(actor, addressOf({ ...params, authorisationCode })),
      payer.id,
      {
        terms: {
          validFrom,
          validUntil: validFrom + codeLifetime * 1000,
          timeZone: engine.timeZone,
          creditorIds: redeemer && [toPayee(redeemer, payer.currency, REDEEMER).creditorId],
          maxFee:
            amount && amountType === "exact"
              ? maxFeeOf(call, body, { amount, currency: payer.currency })
              : undefined,
          limits: { maxCount: 1, [amountType === "exact" ? "fixedAmount" : "maxAmount"]: amount },
        },
        suspended: false,
        details: {
          kind: "code",
          authorisationCode,
          ...body,
          amountType: amount === undefined ? undefined : amountType,
          codeLifetime,
          // A hold needs a payee, so none is placed, and the answer says so.
          holdFundsIndicator: false,
        },
      },
    );
  };
}

function cancel(params: CodeParams, patch: Patch): Perform {
  return async (call, submission) => {
    const { engine } = call.services;
    const { code, actor } = await requireCode(call, params);
    validate(Cancellation, applyPatch(renderCode(code, engine.clock.now()), patch, ["codeState"]));
    return engine.withdrawConsent(submission(actor, addressOf(params)), code.id);
  };
}

/** The code, if the actor asked for it or may read its account. */
async function requireCode(
  call: Call,
  params: CodeParams,
): Promise<{ code: PaymentConsent; actor: Actor }> {
  const accounts = await accountsInPath(call, params);
  const actor = await actorOn(call, accounts[0]?.id);
  const code = await findCode(
    call,
    accounts.map(({ id }) => id),
    params.authorisationCode,
  );
  const account = await call.services.engine.read.find("account", code?.accountId ?? "");
  const isOwn = code?.clientId === actor.clientId && !call.namesUser;
  if (code && account && (isOwn || mayRead(actor, account))) return { code, actor };
  throw new Problem("not_found", "matches no code on this account", "authorisationCode");
}

function addressOf(params: CodeParams): Specifics {
  const reference = params.authorisationCode;
  return { reference, path: `${accountPathOf(params)}/authorisationcodes/${reference}` };
}
