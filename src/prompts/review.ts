import type { Account } from "../engine/accounts/account.ts";
import { accountIdsOf, type Consent, hasLapsed } from "../engine/consents/consent.ts";
import { ballotId } from "../engine/consents/lifecycle.ts";
import { findAccountFault } from "../engine/consents/staging.ts";
import type { Engine } from "../engine/engine.ts";
import type { Conclusion, NewPrompt } from "./prompt.ts";

export type Obstacle = "ended" | "not_yours" | "several_approvers_needed";

/** A consent as it stands for one customer. */
export interface Item {
  readonly consent: Consent;
  /** The accounts on which the customer can agree to it. */
  readonly accounts: readonly Account[];
  /** Those that would do, but need more approvals than the client accepts. */
  readonly sharedAccounts: readonly Account[];
}

export interface Review {
  readonly items: readonly Item[];
  /** Why the customer cannot approve. */
  readonly obstacle?: Obstacle;
}

export interface Decision {
  readonly customerId: string;
  readonly decision: "approve" | "reject";
  /** Defaults to the first account that fits. */
  readonly accountId?: string;
}

/** How a prompt is to end. An answer names the account for each of the prompt's consents. */
export type Verdict =
  | { readonly outcome: "abandoned" | "expired" }
  | {
      readonly outcome: "approved" | "declined";
      readonly customerId: string;
      readonly accountIds: readonly string[];
    };

/** What is asked, and of whom. A standard that authenticates the customer itself has no prompt. */
export type Question = Pick<NewPrompt, "consentIds" | "revocationRound" | "customerId">;

export async function reviewPrompt(
  engine: Engine,
  prompt: Question,
  customerId: string,
): Promise<Review> {
  if ((prompt.customerId ?? customerId) !== customerId) return { items: [], obstacle: "not_yours" };
  const [signed, ...consents] = await Promise.all([
    engine.read.accountsSignedBy(customerId),
    ...prompt.consentIds.map((id) => engine.read.find("consent", id)),
  ]);
  const items = consents.flatMap((consent) =>
    consent ? [itemOf(consent, signed, customerId)] : [],
  );
  if (items.some(({ consent }) => hasLapsed(consent, engine.clock.now()))) {
    return { items, obstacle: "ended" };
  }
  const stuck = items.find(({ accounts }) => accounts.length === 0);
  const obstacle = stuck?.sharedAccounts.length ? "several_approvers_needed" : "not_yours";
  return { items, obstacle: stuck && obstacle };
}

/** What an answer amounts to, before the engine has heard of it. */
export async function judgeAnswer(
  engine: Engine,
  prompt: Question,
  { customerId, decision, accountId }: Decision,
): Promise<Verdict> {
  const { items, obstacle } = await reviewPrompt(engine, prompt, customerId);
  if (obstacle === "ended" || obstacle === "not_yours") return { outcome: "abandoned" };
  const accountIds = items.flatMap(
    ({ accounts, sharedAccounts }) =>
      [...accounts, ...sharedAccounts].find(({ id }) => id === (accountId ?? id))?.id ?? [],
  );
  if (accountIds.length < items.length) return { outcome: "abandoned" };
  // A consent that accepts one approver only is refused on an account that needs several.
  const isAgreed =
    decision === "approve" &&
    items.every(({ accounts }, index) => accounts.some(({ id }) => id === accountIds[index]));
  return { outcome: isAgreed ? "approved" : "declined", customerId, accountIds };
}

/** Gives the engine the verdict on each consent, and says what it comes to. It may be repeated. */
export async function castVerdict(
  engine: Engine,
  { consentIds, revocationRound }: Question,
  verdict: Verdict,
): Promise<Conclusion> {
  if (!("customerId" in verdict)) return verdict;
  const { outcome, customerId, accountIds } = verdict;
  const decision = outcome === "approved" ? "approve" : "reject";
  const stands = await Promise.all(
    consentIds.map(async (id, index) => {
      let consent = await engine.read.find("consent", id);
      if (revocationRound !== undefined || consent?.status === "awaiting_approval") {
        const answer = {
          customerId,
          decision,
          accountId: accountIds[index],
          revocationRound,
        } as const;
        await engine.answerConsent(id, answer);
        // The ballot says whether the answer counts, also when a repetition of it got there first.
        const ballot = await engine.read.find("approval", ballotId(id, revocationRound));
        if (!ballot?.approvedBy.includes(customerId)) return false;
        consent = await engine.read.find("consent", id);
      }
      return revocationRound !== undefined || (consent && !hasLapsed(consent, engine.clock.now()));
    }),
  );
  const isVoid = outcome === "approved" && !stands.every(Boolean);
  return isVoid ? { outcome: "abandoned" } : { outcome, customerId };
}

function itemOf(consent: Consent, signed: readonly Account[], customerId: string): Item {
  const isGiven = accountIdsOf(consent).length > 0;
  const usable = signed.filter(({ state }) => state === "active" || isGiven);
  const withFault = (fault: string | undefined): Account[] =>
    usable.filter((account) => findAccountFault(consent, account, customerId) === fault);
  return {
    consent,
    accounts: withFault(undefined),
    sharedAccounts: withFault("several_approvers_needed"),
  };
}
