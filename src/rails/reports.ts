import { CoreContradiction } from "../engine/core/driver.ts";
import type { Payment, PaymentStatus, Settlement } from "../engine/payments/payment.ts";
import { raiseException } from "./exceptions.ts";
import type { RailsServices } from "./services.ts";

export type Reporter = "rails" | "core" | "switch" | "sandbox";
export type ReportedOutcome = Settlement | "rejected";

export interface Report {
  readonly by: Reporter;
  readonly outcome: ReportedOutcome;
}

type FinalOutcome = "completed" | "rejected";

const FINAL_OUTCOMES = {
  awaiting_approval: undefined,
  scheduled: undefined,
  reserving: undefined,
  held: undefined,
  sent: undefined,
  // The payment can no longer fail, although the core has yet to book it.
  posting: "completed",
  completed: "completed",
  rejected: "rejected",
  cancelled: "rejected",
  expired: "rejected",
} as const satisfies Record<PaymentStatus, FinalOutcome | undefined>;

/** Whether the payment's money has moved or been given back, once that is certain. */
export function finalOutcomeOf({ status }: Payment): FinalOutcome | undefined {
  return FINAL_OUTCOMES[status];
}

/**
 * The one way in for a report of a payment's outcome. The first ends the payment's wait. A later
 * one moves no money, and is raised if it disagrees. Returns the payment as it then is.
 */
export async function takeReport(
  services: RailsServices,
  paymentId: string,
  report: Report,
): Promise<Payment> {
  const payment = await services.engine.reportOutcome(paymentId, report.outcome);
  await checkReport(services, payment, report);
  return payment;
}

/** Raises the report unless the payment has ended as it says. More detail of a success agrees. */
export async function checkReport(
  services: RailsServices,
  payment: Payment,
  { by, outcome }: Report,
): Promise<void> {
  const reported = outcome === "rejected" ? "rejected" : "completed";
  const known = finalOutcomeOf(payment);
  if (known === reported) return;
  const said = `The ${by} reported the payment as ${reported}`;
  await raiseException(services, {
    ...about(payment),
    kind: known ? "contradiction" : "unmatched_report",
    cause: by,
    reported,
    message: known
      ? `${said}, but it was already ${payment.status}.`
      : `${said}, but it was ${payment.status} and did not wait for the ${by}.`,
  });
}

/** Keeps a report whose reference leads to no payment. `reported` is in the reporter's own words. */
export function keepUnmatched(
  services: RailsServices,
  by: Reporter,
  reference: string,
  reported: string,
): Promise<void> {
  return raiseException(services, {
    kind: "unmatched_report",
    cause: by,
    subject: reference,
    reported,
    message: `The ${by} reported ${reported} for a reference that matches no payment.`,
  });
}

/** Makes the calls that a payment owes the core, and raises an answer that the contract rules out. */
export async function followUpCore(services: RailsServices, paymentId: string): Promise<void> {
  try {
    await services.engine.reconcile(paymentId);
  } catch (error) {
    if (!(error instanceof CoreContradiction)) throw error;
    const { payment, state } = error;
    await raiseException(services, {
      ...about(payment),
      kind: "contradiction",
      cause: "core",
      reported: state,
      message: `The core has the movement as ${state}, but the payment was ${payment.status}.`,
    });
    // A posting payment goes on asking, because it completes if the provider books the movement.
    if (payment.status === "posting") throw error;
  }
}

function about({ id, standard }: Payment): Record<"subject" | "paymentId" | "standard", string> {
  return { subject: id, paymentId: id, standard };
}
