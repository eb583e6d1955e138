import { type Account, available } from "../../../engine/accounts/account.ts";
import { listIdentifiers } from "../../../engine/accounts/identifiers.ts";
import type { Instant } from "../../../engine/clock.ts";
import { formatMoney } from "../../../engine/money.ts";
import { STANDARD } from "../settings.ts";
import { renderDates } from "../transactions/render.ts";
import type { IdentityBody } from "./schemas.ts";

const MAX_IDENTIFIERS = 10;

type Identity = IdentityBody & { readonly identityId: string };

/** What GSMA keeps with an engine account. */
export interface Profile {
  readonly identity: readonly Identity[];
  /** The status that a client gave when it froze the account. */
  readonly frozenAs?: "unavailable" | "unregistered";
  readonly accountSubStatus?: string;
  readonly updatedAt?: Instant;
}

/** An account that was opened in another way has its holder's name as its one identity. */
export function profileOf({ details, name }: Account): Profile {
  const identityKyc = { subjectName: { fullName: name } };
  return (
    (details?.[STANDARD] as Profile | undefined) ?? {
      identity: [{ identityId: "1", identityKyc, accountRelationship: "accountholder" }],
    }
  );
}

export function renderAccount(account: Account): object {
  const { identity, frozenAs: _, updatedAt = account.createdAt, ...fields } = profileOf(account);
  return {
    accountIdentifiers: listIdentifiers(account.identifiers)
      .slice(0, MAX_IDENTIFIERS)
      .map(({ type, value }) => ({ key: type, value })),
    identity: identity.map(renderIdentity),
    ...fields,
    ...renderBalance(account),
    ...renderDates({ createdAt: account.createdAt, updatedAt }),
  };
}

export function renderIdentity({ kycLevel, ...identity }: Identity): object {
  return {
    ...identity,
    identityType: "individual",
    kycLevel: kycLevel === undefined ? undefined : Number(kycLevel),
  };
}

export function renderStatus(account: Account): object {
  return {
    accountStatus: statusOf(account),
    subStatus: profileOf(account).accountSubStatus ?? account.state,
  };
}

export function renderName(account: Account): object {
  return {
    name: { fullName: account.name, ...profileOf(account).identity[0]?.identityKyc.subjectName },
  };
}

export function renderBalance(account: Account): object {
  const { currency } = account;
  return {
    accountStatus: statusOf(account),
    currency,
    currentBalance: formatMoney({ amount: account.balance, currency }),
    availableBalance: formatMoney({ amount: available(account), currency }),
    reservedBalance: formatMoney({ amount: account.held, currency }),
    unclearedBalance: formatMoney({ amount: account.incoming, currency }),
  };
}

function statusOf(account: Account): string {
  if (account.state === "active") return "available";
  return (account.isFrozenByClient && profileOf(account).frozenAs) || "unavailable";
}
