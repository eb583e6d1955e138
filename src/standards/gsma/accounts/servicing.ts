import { type Static, Type } from "@sinclair/typebox";
import type { Account } from "../../../engine/accounts/account.ts";
import { Problem } from "../../../http/problem.ts";
import { validate } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { actorOn } from "../call.ts";
import { GsmaError, incorrectState } from "../errors.ts";
import { RequiredText } from "../fields.ts";
import { CurrencyQuery } from "../paging.ts";
import { applyPatch, Patch } from "../patch.ts";
import { type Perform, runFlow, UPDATED } from "../requests/flows.ts";
import { STANDARD } from "../settings.ts";
import { readableAccounts } from "./access.ts";
import { AccountParams, accountAddress, accountParameters, accountPaths } from "./path.ts";
import { type Profile, profileOf, renderAccount, renderIdentity } from "./render.ts";
import { AccountChange, IdentityChange } from "./schemas.ts";

const IdentityParams = Type.Object({ ...accountParameters, identityId: RequiredText });

type Edit = (account: Account) => Partial<Profile> & { readonly state?: Account["state"] };

/** Changing an account's status and identities. */
export function servicingRoutes(api: Operations): void {
  api.add(
    "PATCH",
    accountPaths(""),
    {
      summary: "Change an account's status",
      params: AccountParams,
      query: CurrencyQuery,
      body: Patch,
      answers: UPDATED,
    },
    ({ params, query, body }, reply) =>
      runFlow(reply, "account", update(params, query.currency, editStatus(body))),
  );

  api.add(
    "PATCH",
    accountPaths("/identities/:identityId"),
    {
      summary: "Change an identity",
      params: IdentityParams,
      query: CurrencyQuery,
      body: Patch,
      answers: UPDATED,
    },
    ({ params, query, body }, reply) =>
      runFlow(
        reply,
        "account",
        update(params, query.currency, editIdentity(params.identityId, body)),
      ),
  );
}

function update(params: AccountParams, currency: string | undefined, edit: Edit): Perform {
  return async (call, submission) => {
    const { engine } = call.services;
    const [{ id }] = await readableAccounts(call, params, currency, "finances");
    return engine.editAccount(
      submission(await actorOn(call, id), accountAddress(params)),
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
