import { findAccounts } from "../../engine/accounts/directory.ts";
import type { AccountRef, Identifier } from "../../engine/accounts/identifiers.ts";
import { directoryKey } from "../../engine/accounts/identifiers.ts";
import type { Consent, PaymentTerms } from "../../engine/consents/consent.ts";
import { ANY_CURRENCY } from "../../engine/consents/consent.ts";
import type { ConsentDraft } from "../../engine/consents/staging.ts";
import type { Engine, Result, Submission } from "../../engine/engine.ts";
import type { Reader } from "../../engine/storage.ts";
import type { Payee } from "./payees.ts";

type Unbound<Draft> = Draft extends unknown ? Omit<Draft, "accountChoices"> : never;

type Creditor = Pick<Payee, "creditorId" | "creditorKey">;

/** A consent as a standard has read it from a client's request. */
export type ConsentPlan = Unbound<ConsentDraft> & {
  /**
   * The account that it must be given on. Without one, the customer chooses. An identifier that
   * matches no account is accepted like any other: nobody can agree, and the client learns nothing.
   */
  readonly debtor?: Identifier | AccountRef;
  /** The only creditors that may be paid under it. With none, the terms name no creditor. */
  readonly payees?: readonly Creditor[];
};

export interface StagingSteps {
  /** The error for the payee or instruction, counted from 0, that names the debtor's own account. */
  paysItself?(position: number): Error;
  /** Stores the standard's own rows that the consent must never be without. */
  storeFirst?(): Promise<void>;
}

/** Stores a consent that waits for its customer, with its order if it has one. */
export async function stageConsent(
  engine: Engine,
  submission: Submission,
  { debtor, payees = [], ...draft }: ConsentPlan,
  { paysItself, storeFirst }: StagingSteps = {},
): Promise<Result<Consent>> {
  let bound: ConsentDraft = draft;
  if (draft.purpose === "payments") {
    const creditors = payees.length > 0 ? payees : (draft.order?.instructions ?? []);
    const position = debtor ? creditors.findIndex(namesSameAs(debtor)) : -1;
    if (position >= 0 && paysItself) throw paysItself(position);
    bound = { ...draft, terms: { ...draft.terms, ...onlyTo(payees) } };
  }
  const currency = draft.purpose === "read" ? ANY_CURRENCY : draft.currency;
  const accountChoices = debtor && (await choicesOf(engine.read, debtor, currency));
  await storeFirst?.();
  return engine.stageConsent(submission, { ...bound, accountChoices });
}

/** The terms that allow no other creditor. */
function onlyTo(payees: readonly Creditor[]): Pick<PaymentTerms, "creditorIds" | "creditorKeys"> {
  if (payees.length === 0) return {};
  return {
    creditorIds: payees.map(({ creditorId }) => creditorId),
    creditorKeys: payees.flatMap(({ creditorKey }) => creditorKey ?? []),
  };
}

/** An identifier is compared as text, so that the answer does not reveal which accounts exist. */
function namesSameAs(debtor: Identifier | AccountRef): (creditor: Creditor) => boolean {
  if ("id" in debtor) return ({ creditorId }) => creditorId === debtor.id;
  const key = directoryKey(debtor);
  return ({ creditorKey }) => creditorKey === key;
}

async function choicesOf(
  read: Reader,
  debtor: Identifier | AccountRef,
  currency: string,
): Promise<string[]> {
  const accounts = "id" in debtor ? [debtor] : await findAccounts(read, [debtor]);
  return accounts
    .filter((account) => currency === ANY_CURRENCY || account.currency === currency)
    .map(({ id }) => id);
}
