import type { Account } from "../engine/accounts/account.ts";
import { type Consent, consentStatusAt, hasLapsed } from "../engine/consents/consent.ts";
import { findAccountFault } from "../engine/consents/staging.ts";
import type { Engine } from "../engine/engine.ts";
import type { NewPrompt, Prompt, PromptOutcome } from "./prompt.ts";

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

export async function reviewPrompt(
  engine: Engine,
  prompt: NewPrompt,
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

/** Gives the engine the customer's answer on each consent, and says what it comes to. */
export async function castAnswers(
  engine: Engine,
  prompt: Prompt,
  answer: Decision,
): Promise<Exclude<PromptOutcome, "expired">> {
  const { items, obstacle } = await reviewPrompt(engine, prompt, answer.customerId);
  if (obstacle === "ended" || obstacle === "not_yours") return "abandoned";
  const chosen = items.map(({ accounts, sharedAccounts }) =>
    [...accounts, ...sharedAccounts].find(({ id }) => id === (answer.accountId ?? id)),
  );
  if (chosen.includes(undefined)) return "abandoned";
  // A consent that accepts one approver only is refused on an account that needs several.
  const isAgreed =
    answer.decision === "approve" &&
    items.every(({ accounts }, index) => accounts.includes(chosen[index] as Account));

  const { revocationRound } = prompt;
  const results = await Promise.all(
    items.map(({ consent }, index) =>
      revocationRound === undefined && consent.status !== "awaiting_approval"
        ? consent
        : engine.answerConsent(consent.id, {
            customerId: answer.customerId,
            decision: isAgreed ? "approve" : "reject",
            accountId: chosen[index]?.id,
            revocationRound,
          }),
    ),
  );
  if (!isAgreed) return "declined";
  const stands = (result: (typeof results)[number]): boolean =>
    typeof result === "string"
      ? result === "already_voted"
      : consentStatusAt(result, engine.clock.now()) !== "rejected";
  return results.every(stands) ? "approved" : "abandoned";
}

function itemOf(consent: Consent, signed: readonly Account[], customerId: string): Item {
  const usable = signed.filter(({ state }) => state === "active" || consent.accountId);
  const withFault = (fault: string | undefined): Account[] =>
    usable.filter((account) => findAccountFault(consent, account, customerId) === fault);
  return {
    consent,
    accounts: withFault(undefined),
    sharedAccounts: withFault("several_approvers_needed"),
  };
}
