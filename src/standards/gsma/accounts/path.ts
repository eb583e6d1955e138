import { type Static, Type } from "@sinclair/typebox";
import { Problem } from "../../../http/problem.ts";
import { type Party, RequiredText } from "../fields.ts";

const MAX_IDENTIFIERS = 3;

/** An account is named by one identifier, or by up to three as `key@value$key@value`. */
export const accountParameters = {
  identifierType: Type.Optional(RequiredText),
  identifier: Type.Optional(RequiredText),
  accountId: Type.Optional(Type.String()),
};

export const AccountParams = Type.Object(accountParameters);
export type AccountParams = Static<typeof AccountParams>;

/** Both forms of the path to something under an account. */
export function accountPaths(suffix: string): string[] {
  return [`/accounts/:identifierType/:identifier${suffix}`, `/accounts/:accountId${suffix}`];
}

export function partyInPath({
  identifierType = "",
  identifier = "",
  accountId,
}: AccountParams): Party {
  if (accountId === undefined) return [{ key: identifierType, value: identifier }];
  const parts = accountId.split("$");
  if (parts.length > MAX_IDENTIFIERS) {
    throw new Problem(
      "too_long_or_short",
      `must have at most ${MAX_IDENTIFIERS} identifiers`,
      "accountId",
    );
  }
  return parts.map((part) => {
    const [, key, value] = /^([^@]+)@(.{1,256})$/.exec(part) ?? [];
    if (!key || !value)
      throw new Problem("malformed", "must be key@value, joined by $", "accountId");
    return { key, value };
  });
}

export function fieldInPath({ accountId }: AccountParams): string {
  return accountId === undefined ? "identifier" : "accountId";
}

/** The party as one segment of a path. */
function toAccountId(party: Party): string {
  return party
    .map(({ key, value }) => `${encodeURIComponent(key)}@${encodeURIComponent(value)}`)
    .join("$");
}

/** The path of the account that the parameters name. */
export function accountPathOf(params: AccountParams): string {
  const party = partyInPath(params);
  const pair = party.flatMap(({ key, value }) => [key, value]).map(encodeURIComponent);
  return `/accounts/${party.length === 1 ? pair.join("/") : toAccountId(party)}`;
}

/** How a request that opens or changes an account refers to it. */
export function accountAddress(params: AccountParams): { reference: string; path: string } {
  return { reference: toAccountId(partyInPath(params)).slice(0, 256), path: accountPathOf(params) };
}
