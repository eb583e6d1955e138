import { hasLapsed } from "../../../engine/consents/consent.ts";
import { ballotId } from "../../../engine/consents/lifecycle.ts";
import type { Job } from "../../../engine/events.ts";
import { progressOf } from "../../../engine/orders/order.ts";
import type { Conclusion, Prompt } from "../../../prompts/prompt.ts";
import { castVerdict, judgeAnswer } from "../../../prompts/review.ts";
import type { Host } from "../../kit/host.ts";
import { announceBasket } from "../baskets/deadline.ts";
import { announceSettlement } from "../notifications/notices.ts";
import { type Authorisation, hasEnded, type ScaStatus } from "./authorisation.ts";
import { findAuthorisation, listAuthorisations, markProven, moveAuthorisation } from "./store.ts";

// In these, only the customer's last step is missing.
const AWAITING_ANSWER: readonly ScaStatus[] = ["scaMethodSelected", "started", "unconfirmed"];

/** Gives the engine the approval of a customer who has been authenticated here. It may be repeated. */
export async function approve(
  services: Host,
  seen: Authorisation,
  status: "finalised" | "exempted",
  lastStep: string,
): Promise<Authorisation> {
  const { engine, database } = services;
  const authorisation = await markProven(database, seen);
  if (!authorisation) return (await findAuthorisation(database, seen.id)) ?? seen;
  const { customerId = "" } = authorisation;
  const verdict = await judgeAnswer(engine, authorisation, { customerId, decision: "approve" });
  await castVerdict(engine, authorisation, verdict);
  const counts = await isCounted(services, authorisation, customerId);
  return moveAuthorisation(services, authorisation, counts ? status : "failed", { lastStep });
}

/** Records what the customer did on the bank's own pages. It may be repeated. */
export async function conclude(
  services: Host,
  id: string,
  conclusion: Conclusion,
): Promise<Authorisation | undefined> {
  const authorisation = await findAuthorisation(services.database, id);
  if (authorisation?.status !== "received" && authorisation?.status !== "started")
    return authorisation;
  const customerId = conclusion.outcome === "approved" ? conclusion.customerId : undefined;
  const others = await listAuthorisations(services.database, authorisation);
  const isSecondTime = others.some(
    (other) =>
      other.status === "finalised" &&
      other.customerId === customerId &&
      other.revocationRound === authorisation.revocationRound,
  );
  if (!customerId || isSecondTime) return moveAuthorisation(services, authorisation, "failed");
  const agreed = (await isCounted(services, authorisation, customerId)) ? "finalised" : "failed";
  const status = authorisation.confirmationCode ? "unconfirmed" : agreed;
  return moveAuthorisation(services, authorisation, status, { customerId });
}

/** Returns where the browser goes: after anything but an approval, to the Nok address if there is one. */
export async function concludePrompt(
  services: Host,
  { details }: Prompt,
  conclusion: Conclusion,
): Promise<string | undefined> {
  const authorisation = await conclude(services, `${details.id}`, conclusion);
  if (authorisation?.approach !== "redirect") return undefined;
  const { status, confirmationCode, wishes } = authorisation;
  const { redirectUri = "", nokRedirectUri = redirectUri } = wishes;
  if (status === "failed") return nokRedirectUri;
  if (!confirmationCode) return redirectUri;
  return `${redirectUri}${redirectUri.includes("?") ? "&" : "?"}code=${confirmationCode}`;
}

/** The authorisation as it stands now: its time may be up, or its payment answered another way. */
export async function settle(services: Host, authorisation: Authorisation): Promise<Authorisation> {
  if (hasEnded(authorisation)) return authorisation;
  const { read, clock } = services.engine;
  const { status, customerId = "", consentIds, deadline, isProven } = authorisation;
  const mayBeAnswered = isProven || AWAITING_ANSWER.includes(status);
  if (mayBeAnswered && (await isCounted(services, authorisation, customerId))) {
    return endAnswered(services, authorisation);
  }
  const consents = await Promise.all(consentIds.map((id) => read.find("consent", id)));
  // A cancellation that has just succeeded also ends the consent, and is about to be concluded.
  const isPointless =
    authorisation.kind !== "cancellation" &&
    consents.some((each) => each && hasLapsed(each, clock.now()));
  const isOver = isPointless || deadline <= clock.now();
  return isOver ? moveAuthorisation(services, authorisation, "failed") : authorisation;
}

/** Does a job that has fallen due: for a payment, for a basket, or else for an authorisation. */
export async function runJob(services: Host, job: Job): Promise<void> {
  const { paymentId, basketId, id } = job.task;
  if (paymentId) return announceSettlement(services, job);
  if (basketId) return announceBasket(services, job);
  const authorisation = await findAuthorisation(services.database, `${id}`);
  if (authorisation) await settle(services, authorisation);
}

/**
 * Ends an authorisation whose customer's approval the engine has. It succeeds only if that approval
 * came through it, and not through another authorisation of the same customer.
 */
async function endAnswered(services: Host, authorisation: Authorisation): Promise<Authorisation> {
  const { id, status, isProven, promptId = "" } = authorisation;
  const prompt = status === "started" ? await services.prompts.find(promptId) : undefined;
  if (prompt) {
    // This carries out the customer's answer to the prompt if there is one, and else withdraws it.
    await services.prompts.abandon(prompt);
    return (await findAuthorisation(services.database, id)) ?? authorisation;
  }
  const success = status === "psuIdentified" ? "exempted" : "finalised";
  return moveAuthorisation(services, authorisation, isProven ? success : "failed");
}

/** Whether the engine has this customer's approval, and it has had or may yet have its effect. */
async function isCounted(
  { engine: { read } }: Host,
  { consentIds, revocationRound }: Authorisation,
  customerId: string,
): Promise<boolean> {
  const ballots = await Promise.all(
    consentIds.map((id) => read.find("approval", ballotId(id, revocationRound))),
  );
  const isOwn = (ballot: (typeof ballots)[number]): boolean =>
    ballot?.approvedBy.includes(customerId) ?? false;
  // In a basket, some payments may have had all their approvals before.
  if (!ballots.some(isOwn) || !ballots.every((each) => isOwn(each) || each?.status === "approved"))
    return false;
  if (revocationRound === undefined || ballots[0]?.status !== "approved") return true;
  const order = await read.find("order", `${consentIds[0]}`);
  return order !== undefined && progressOf(order).cancelled > 0;
}
