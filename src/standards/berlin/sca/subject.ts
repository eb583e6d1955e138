import type { Account } from "../../../engine/accounts/account.ts";
import { type Consent, consentStatusAt } from "../../../engine/consents/consent.ts";
import { ballotId } from "../../../engine/consents/lifecycle.ts";
import type { Engine } from "../../../engine/engine.ts";
import type { Wishes } from "../access/wishes.ts";
import { type Basket, basketStatus, paymentsIn } from "../baskets/basket.ts";
import { BerlinError } from "../errors.ts";
import { detailsOf, orderOf, paymentPath } from "../payments/record.ts";
import { cancellationBallot, isOpen, readStatus } from "../payments/status.ts";
import type { Authorisation } from "./authorisation.ts";

/** What is being authorised. One flow serves payments, cancellations and baskets. */
export interface Subject extends Pick<Authorisation, "kind" | "subjectId" | "revocationRound"> {
  /** The path of its authorisations. */
  readonly path: string;
  readonly consents: readonly Consent[];
  readonly accounts: readonly Account[];
  /** How many transfers its payments have in all. */
  readonly transfers: number;
  readonly wishes: Wishes;
  /** The customers whose approval has been counted. */
  readonly approvedBy: readonly string[];
  /** Why it takes no further authorisation. */
  readonly obstacle?: BerlinError;
}

export async function paymentSubject(engine: Engine, consent: Consent): Promise<Subject> {
  const now = engine.clock.now();
  const status = consentStatusAt(consent, now);
  const obstacle =
    status === "expired"
      ? new BerlinError("RESOURCE_EXPIRED", "The payment was not authorised in time")
      : outOfOrder(`The payment is ${await readStatus(engine, consent)}`);
  return {
    kind: "payment",
    subjectId: consent.id,
    path: `${paymentPath(consent)}/authorisations`,
    wishes: detailsOf(consent).wishes,
    obstacle: status === "awaiting_approval" ? undefined : obstacle,
    ...(await signing(engine, [consent])),
  };
}

export async function cancellationSubject(engine: Engine, consent: Consent): Promise<Subject> {
  const { round, wishes = {} } = detailsOf(consent).cancellation ?? {};
  const status = await readStatus(engine, consent);
  const ballot = await cancellationBallot(engine, consent);
  const isAsked = round !== undefined && (!ballot || isOpen(engine, ballot));
  const reason =
    status === "ACCP"
      ? "No cancellation is open: DELETE the payment first"
      : `The payment is ${status}`;
  return {
    kind: "cancellation",
    subjectId: consent.id,
    revocationRound: round,
    path: `${paymentPath(consent)}/cancellation-authorisations`,
    wishes,
    obstacle: isAsked && status === "ACCP" ? undefined : outOfOrder(reason),
    ...(await signing(engine, [consent], round)),
  };
}

export async function basketSubject(engine: Engine, basket: Basket): Promise<Subject> {
  const consents = await paymentsIn(engine, basket);
  const status = basketStatus(basket, consents, engine.clock.now());
  return {
    kind: "basket",
    subjectId: basket.id,
    path: `/signing-baskets/${basket.id}/authorisations`,
    wishes: basket.wishes,
    obstacle:
      status === "RCVD" || status === "PATC" ? undefined : outOfOrder(`The basket is ${status}`),
    ...(await signing(engine, consents)),
  };
}

export function outOfOrder(text: string): BerlinError {
  return new BerlinError("STATUS_INVALID", text);
}

async function signing(
  { read }: Engine,
  consents: readonly Consent[],
  round?: string,
): Promise<Pick<Subject, "consents" | "accounts" | "transfers" | "approvedBy">> {
  const [accounts, orders, ballots] = await Promise.all([
    Promise.all(
      consents.map(({ accountChoices }) => read.find("account", `${accountChoices?.[0]}`)),
    ),
    Promise.all(consents.map((consent) => orderOf(read, consent))),
    Promise.all(consents.map(({ id }) => read.find("approval", ballotId(id, round)))),
  ]);
  const open = ballots.filter((ballot) => ballot?.status !== "approved");
  const approvedBy = (open[0]?.approvedBy ?? []).filter((id) =>
    open.every((ballot) => ballot?.approvedBy.includes(id)),
  );
  const transfers = orders.reduce((sum, { total }) => sum + total, 0);
  return {
    consents,
    accounts: accounts.filter((each) => each !== undefined),
    transfers,
    approvedBy,
  };
}
