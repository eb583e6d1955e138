import { randomInt } from "node:crypto";
import { Type } from "@sinclair/typebox";
import {
  type Identifiers,
  isUnique,
  listIdentifiers,
} from "../../../engine/accounts/identifiers.ts";
import { newId } from "../../../engine/ids.ts";
import { Taken } from "../../../engine/requests.ts";
import { Problem } from "../../../http/problem.ts";
import { OneOf } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { actorOn } from "../call.ts";
import { businessRule, GsmaError, shorten } from "../errors.ts";
import type { Party } from "../fields.ts";
import { CurrencyQuery } from "../paging.ts";
import { toIdentifier } from "../parties.ts";
import { CREATED, type Perform, runFlow } from "../requests/flows.ts";
import { STANDARD } from "../settings.ts";
import { accountAddress } from "./path.ts";
import type { Profile } from "./render.ts";
import { type AccountBody, NewAccount } from "./schemas.ts";

// The standard's request names no currency.
const DEFAULT_CURRENCY = "GBP";
const IDENTIFIERS = "accountIdentifiers";

const TypeParams = Type.Object({ identityType: OneOf(["individual"]) });

export function openingRoute(api: Operations): void {
  api.add(
    "POST",
    "/accounts/:identityType",
    {
      summary: "Open an account",
      params: TypeParams,
      query: CurrencyQuery,
      body: NewAccount,
      answers: CREATED,
    },
    ({ query, body }, reply) => runFlow(reply, "account", open(body, query.currency)),
  );
}

function open(
  { accountIdentifiers = [], identity, ...fields }: AccountBody,
  wanted: string | undefined,
): Perform {
  return async (call, submission) => {
    const identifiers = toIdentifiers(accountIdentifiers);
    const { type: identifierType = "", value: identifier = "" } =
      listIdentifiers(identifiers).find(isUnique) ?? {};
    const { fullName, firstName, middleName, lastName, nativeName } =
      identity[0]?.identityKyc.subjectName ?? {};
    const name =
      fullName ||
      [firstName, middleName, lastName].filter(Boolean).join(" ") ||
      nativeName ||
      identifier;
    const profile: Profile = {
      ...fields,
      identity: identity.map((each, index) => ({ identityId: `${index + 1}`, ...each })),
    };
    const currency = wanted ?? call.settings.accountCurrency ?? DEFAULT_CURRENCY;
    const account = { currency, balance: 0n, identifiers, details: { [STANDARD]: profile } };
    const actor = await actorOn(call, undefined);
    return call.services.engine
      .openAccount(submission(actor, accountAddress({ identifierType, identifier })), {
        id: newId(),
        name: shorten(name),
        accounts: [account],
      })
      .catch((error: unknown) => {
        if (!(error instanceof Taken)) throw error;
        throw new GsmaError(
          businessRule("DuplicateRequest", `An account has this ${error.message} already`),
          { property: IDENTIFIERS },
        );
      });
  };
}

/** An account that its identifiers do not single out gets an `accountid`. */
function toIdentifiers(party: Party): Identifiers {
  const given = party.map(({ key, value }) => toIdentifier(key, value, IDENTIFIERS));
  const identifiers = Object.fromEntries(given.map(({ type, value }) => [type, value]));
  if (Object.keys(identifiers).length < given.length)
    throw new Problem("malformed", "must have each key once", IDENTIFIERS);
  if (given.some(({ value }) => value !== value.trim())) {
    throw new Problem(
      "malformed",
      "must have no value that begins or ends with a space",
      IDENTIFIERS,
    );
  }
  return given.some(isUnique)
    ? identifiers
    : { ...identifiers, accountid: `${randomInt(1e13, 1e14)}` };
}
