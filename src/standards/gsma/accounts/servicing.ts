import { randomInt } from "node:crypto";
import { type Static, Type } from "@sinclair/typebox";
import type { Account } from "../../../engine/accounts/account.ts";
import {
  type Identifiers,
  isUnique,
  listIdentifiers,
} from "../../../engine/accounts/identifiers.ts";
import { newId } from "../../../engine/ids.ts";
import { Taken } from "../../../engine/requests.ts";
import type { App } from "../../../http/app.ts";
import { Problem } from "../../../http/problem.ts";
import { OneOf, validate } from "../../../http/validation.ts";
import { actorOn } from "../call.ts";
import { businessRule, GsmaError, incorrectState } from "../errors.ts";
import { type Party, RequiredText } from "../fields.ts";
import { CurrencyQuery } from "../paging.ts";
import { toIdentifier } from "../parties.ts";
import { applyPatch, Patch } from "../patch.ts";
import { type Perform, runFlow } from "../requests/flows.ts";
import { STANDARD } from "../settings.ts";
import { readableAccounts } from "./access.ts";
import {
  AccountParams,
  accountParameters,
  accountPathOf,
  accountPaths,
  partyInPath,
  toAccountId,
} from "./path.ts";
import { type Profile, profileOf, renderAccount, renderIdentity } from "./render.ts";
import { type AccountBody, AccountChange, IdentityChange, NewAccount } from "./schemas.ts";

// The standard's request names no currency.
const DEFAULT_CURRENCY = "GBP";
const IDENTIFIERS = "accountIdentifiers";

const TypeParams = Type.Object({ identityType: OneOf(["individual"]) });
const IdentityParams = Type.Object({ ...accountParameters, identityId: RequiredText });

type Edit = (account: Account) => Partial<Profile> & { readonly state?: Account["state"] };

/** Opening accounts, and changing their status and identities. */
export function servicingRoutes(app: App): void {
  const querystring = CurrencyQuery;
  app.post(
    "/accounts/:identityType",
    { schema: { params: TypeParams, querystring, body: NewAccount } },
    ({ query, body }, reply) => runFlow(reply, "account", open(body, query.currency)),
  );
  for (const path of accountPaths("")) {
    app.patch(
      path,
      { schema: { params: AccountParams, querystring, body: Patch } },
      ({ params, query, body }, reply) =>
        runFlow(reply, "account", update(params, query.currency, editStatus(body))),
    );
  }
  for (const path of accountPaths("/identities/:identityId")) {
    app.patch(
      path,
      { schema: { params: IdentityParams, querystring, body: Patch } },
      ({ params, query, body }, reply) =>
        runFlow(
          reply,
          "account",
          update(params, query.currency, editIdentity(params.identityId, body)),
        ),
    );
  }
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
      .openAccount(submission(actor, addressOf({ identifierType, identifier })), {
        id: newId(),
        name: name.slice(0, 256).toWellFormed(),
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

function update(params: AccountParams, currency: string | undefined, edit: Edit): Perform {
  return async (call, submission) => {
    const { engine } = call.services;
    const [{ id }] = await readableAccounts(call, params, currency, "finances");
    return engine.editAccount(
      submission(await actorOn(call, id), addressOf(params)),
      id,
      (account) => {
        const { state = account.state, ...changes } = edit(account);
        const profile: Profile = {
          ...profileOf(account),
          ...changes,
          updatedAt: engine.clock.now(),
        };
        return { state, details: { ...account.details, [STANDARD]: profile } };
      },
    );
  };
}

function editStatus(patch: Patch): Edit {
  return (account) => {
    const changes = applyPatch(
      renderAccount(account),
      patch,
      Object.keys(AccountChange.properties),
    );
    const { accountStatus, ...rest }: Static<typeof AccountChange> = validate(
      AccountChange,
      changes,
    );
    if (!("accountStatus" in changes)) return rest;
    if (!accountStatus) throw new Problem("missing", "cannot be removed", "accountStatus");
    if (account.state === "frozen" && !account.isFrozenByClient) {
      throw new GsmaError(incorrectState("The provider has frozen the account"));
    }
    return accountStatus === "available"
      ? { ...rest, state: "active", frozenAs: undefined }
      : { ...rest, state: "frozen", frozenAs: accountStatus };
  };
}

function editIdentity(id: string, patch: Patch): Edit {
  return (account) => {
    const { identity } = profileOf(account);
    const before = identity.find(({ identityId }) => identityId === id);
    if (!before)
      throw new Problem("not_found", "matches no identity of this account", "identityId");
    const changes = applyPatch(
      renderIdentity(before),
      patch,
      Object.keys(IdentityChange.properties),
    );
    const after = { ...before, ...validate(IdentityChange, changes) };
    return { identity: identity.map((each) => (each === before ? after : each)) };
  };
}

function addressOf(params: AccountParams): { reference: string; path: string } {
  return { reference: toAccountId(partyInPath(params)).slice(0, 256), path: accountPathOf(params) };
}
