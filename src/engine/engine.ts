import type { Account } from "./accounts/account.ts";
import {
  type NewCustomer,
  type OpeningConflict,
  openCustomers,
  openingNeeds,
} from "./accounts/open.ts";
import { type AccountEdit, requestEdit, requestOpening } from "./accounts/servicing.ts";
import type { Approval } from "./approvals/approval.ts";
import { castVote, type Vote, type VoteFault, withdrawApproval } from "./approvals/votes.ts";
import type { Actor } from "./authority.ts";
import type { Bill, NewBill } from "./bills.ts";
import type { Clock } from "./clock.ts";
import { type Amendment, requestAmendment } from "./consents/amendment.ts";
import type { Consent, ConsentProposal } from "./consents/consent.ts";
import { ballotId, requestConsent, revokeConsent } from "./consents/lifecycle.ts";
import {
  type Answer,
  type AnswerFault,
  answerConsent,
  type ConsentDraft,
  stageConsent,
} from "./consents/staging.ts";
import type { Core } from "./core/core.ts";
import { CoreDriver } from "./core/driver.ts";
import { mirrorReader } from "./core/mirror.ts";
import type { Details } from "./details.ts";
import { DueWork } from "./due-work.ts";
import {
  addInstructions,
  instruct,
  type OwnInstructions,
  releaseInstructions,
} from "./instructions/planning.ts";
import { type Grounds, groundsOf } from "./payments/grounds.ts";
import {
  cancelPayment,
  confirmPayment,
  reportOutcome,
  requestPayment,
} from "./payments/lifecycle.ts";
import {
  type Payment,
  type PaymentOrder,
  paymentNeeds,
  type Settlement,
} from "./payments/payment.ts";
import { type ReversalOrder, reversalOf } from "./payments/reversal.ts";
import {
  type Asking,
  completed,
  decideOnce,
  type NewRequest,
  type Outcome,
  type Request,
  refused,
  requestKey,
  type Submitted,
} from "./requests.ts";
import type { Reader, Storage } from "./storage.ts";
import { needsOf } from "./write/needs.ts";
import {
  mergeNeeds,
  type Needs,
  type Policy,
  type Records,
  type Workspace,
} from "./write/workspace.ts";
import { createWriter, type Write } from "./write/writer.ts";

/** The request as stored and, when it is new, its subject as it then stood. */
export interface Result<Subject> extends Submitted {
  readonly subject?: Subject;
  /** Set when a new payment was refused. */
  readonly grounds?: Grounds;
}

/** Who asks, and how the request is to be remembered. */
export interface Submission extends NewRequest {
  readonly actor: Actor;
}

/** Everything that the standards and the operator can do. Each method is one command. */
export class Engine {
  readonly read: Reader;
  readonly clock: Clock;
  readonly timeZone: string;
  readonly #write: Write;
  readonly #due: DueWork;
  readonly #core: Core | undefined;
  readonly #driver: CoreDriver | undefined;

  constructor(storage: Storage, clock: Clock, policy: Policy) {
    const { core } = policy;
    this.clock = clock;
    this.timeZone = policy.timeZone;
    this.#write = createWriter(storage, clock, policy);
    this.read = core ? mirrorReader(storage.read, this.#write, core) : storage.read;
    this.#due = new DueWork(this.read, this.#write, clock);
    this.#core = core;
    this.#driver = core && new CoreDriver(core, storage.read, this.#write);
  }

  /** The account with the balance and state that it has wherever it is held. */
  async withBalance(account: Account): Promise<Account> {
    if (!this.#core || account.coreId === undefined) return account;
    const { state, balance, available } = await this.#core.balance(account.coreId);
    const strictest = account.state === "active" ? state : account.state;
    return { ...account, state: strictest, balance, held: balance - available, incoming: 0n };
  }

  /** Finishes what a payment owes the core, or fails and leaves it for the next attempt. */
  async reconcile(paymentId: string): Promise<void> {
    await this.#driver?.drive(paymentId);
  }

  pay(submission: Submission, order: PaymentOrder): Promise<Result<Payment>> {
    return this.#submitOrder(submission, paymentNeeds(order), () => order);
  }

  reverse(
    submission: Submission,
    original: Payment,
    order: ReversalOrder,
  ): Promise<Result<Payment>> {
    return this.#submitOrder(submission, paymentNeeds(original), (work) =>
      reversalOf(work.get("payment", original.id), order),
    );
  }

  async settle(
    submission: Submission,
    paymentId: string,
    decision: "confirm" | "cancel",
  ): Promise<Result<Payment>> {
    const needs = await needsOf(this.read, "payment", paymentId);
    const decide = decision === "confirm" ? confirmPayment : cancelPayment;
    return this.#submitPayment(submission, needs, (work, { actor }) =>
      decide(work, actor, paymentId),
    );
  }

  /** Ends a payment that waits for the rails. Any other is returned as it is. */
  async reportOutcome(id: string, outcome: Settlement | "rejected"): Promise<Payment> {
    const needs = await needsOf(this.read, "payment", id);
    const payment = await this.#write(needs, (work) => reportOutcome(work, id, outcome));
    if (!this.#driver) return payment;
    await this.#awaitCore(id);
    return (await this.read.find("payment", id)) ?? payment;
  }

  stageConsent(submission: Submission, draft: ConsentDraft): Promise<Result<Consent>> {
    return this.#submit("consent", submission, { consent: [draft.id] }, (work, asking) =>
      stageConsent(work, asking, draft),
    );
  }

  async answerConsent(id: string, answer: Answer): Promise<Consent | AnswerFault> {
    const needs = mergeNeeds([
      await needsOf(this.read, "consent", id),
      { account: [answer.accountId], approval: [ballotId(id, answer.revocationRound)] },
    ]);
    const result = await this.#write(needs, (work) => answerConsent(work, id, answer));
    return typeof result === "string" ? result : this.#due.begin(result);
  }

  async instruct(submission: Submission, given: OwnInstructions): Promise<Result<Consent>> {
    const result = await this.#submit(
      "consent",
      submission,
      { consent: [given.id] },
      (work, asking) => instruct(work, asking, given),
    );
    return { ...result, subject: result.subject && (await this.#due.begin(result.subject)) };
  }

  /** Refused as `consent_exists` when the consent has some already. */
  async addInstructions(
    submission: Submission,
    id: string,
    given: Omit<OwnInstructions, "id">,
  ): Promise<Result<Consent>> {
    const needs = await needsOf(this.read, "consent", id);
    return this.#submit("consent", submission, needs, (work, asking) =>
      addInstructions(work, asking, id, given),
    );
  }

  /** Refused as `consent_count_exceeded` when they have been released before. */
  async releaseInstructions(submission: Submission, id: string): Promise<Result<Consent>> {
    const needs = await needsOf(this.read, "consent", id);
    const result = await this.#submit("consent", submission, needs, (work, asking) =>
      releaseInstructions(work, asking, id),
    );
    return { ...result, subject: result.subject && (await this.#due.begin(result.subject)) };
  }

  /** Changes the standard's own data on a consent, and none of its terms. */
  annotateConsent(id: string, change: (details: Details) => Details): Promise<Consent> {
    return this.#write({ consent: [id] }, (work) => {
      const consent = work.get("consent", id);
      work.put("consent", { ...consent, details: change(consent.details) });
      return work.get("consent", id);
    });
  }

  /** Adds a standard's own fact to the audit trail of a consent. */
  recordOnConsent(id: string, type: string, data: Details): Promise<void> {
    return this.#write({ consent: [id] }, (work) =>
      work.emit("consent", work.get("consent", id), type, data),
    );
  }

  requestConsent(
    submission: Submission,
    accountId: string,
    proposal: ConsentProposal,
  ): Promise<Result<Consent>> {
    const needs = { account: [accountId, ...(proposal.terms.creditorIds ?? [])] };
    return this.#submit("consent", submission, needs, (work, asking) =>
      requestConsent(work, asking, accountId, proposal),
    );
  }

  async amendConsent(
    submission: Submission,
    id: string,
    amendment: Amendment,
  ): Promise<Result<Consent>> {
    const needs = mergeNeeds([
      await needsOf(this.read, "consent", id),
      { consentHistory: [id], account: amendment.terms.creditorIds ?? [] },
    ]);
    return this.#submit("consent", submission, needs, (work, asking) =>
      requestAmendment(work, asking, id, amendment),
    );
  }

  /** Returns false when the consent had ended already. */
  async revokeConsent(id: string): Promise<boolean> {
    return this.#write(await needsOf(this.read, "consent", id), (work) => revokeConsent(work, id));
  }

  /** Revokes at a client's request. The caller has checked that the consent is the client's to end. */
  async withdrawConsent(submission: Submission, id: string): Promise<Result<Consent>> {
    const needs = await needsOf(this.read, "consent", id);
    return this.#submit("consent", submission, needs, (work) =>
      revokeConsent(work, id) ? completed(id) : refused("consent_not_open", id),
    );
  }

  /** Fails a request that waits for approval. Returns false when it does not. */
  async withdrawRequest(id: string): Promise<boolean> {
    const approval = await this.read.pendingApprovalOf(id);
    if (!approval) return false;
    const needs = await needsOf(this.read, "approval", approval.id);
    return this.#write(needs, (work) => withdrawApproval(work, approval.id));
  }

  /** Stores a request whose details are all that it makes, such as an offer of a price. */
  record(submission: Submission): Promise<Result<never>> {
    return this.#submit("payment", submission, {}, () => ({
      status: "completed",
    })) as Promise<Submitted>;
  }

  openAccount(submission: Submission, customer: NewCustomer): Promise<Result<Account>> {
    return this.#submit("account", submission, openingNeeds([customer]), (work, asking) =>
      requestOpening(work, asking, customer),
    );
  }

  editAccount(submission: Submission, id: string, edit: AccountEdit): Promise<Result<Account>> {
    return this.#submit("account", submission, { account: [id] }, (work, asking) =>
      requestEdit(work, asking, id, edit),
    );
  }

  async vote(approvalId: string, vote: Vote): Promise<Approval | VoteFault> {
    const needs = await needsOf(this.read, "approval", approvalId);
    const result = await this.#write(needs, (work) => castVote(work, approvalId, vote));
    const isPaying = typeof result !== "string" && result.terms.action === "pay";
    if (isPaying) await this.#awaitCore(result.subjectId);
    const isGranted = typeof result !== "string" && result.terms.action === "grant";
    const consent = isGranted && (await this.read.find("consent", result.subjectId));
    if (consent) await this.#due.begin(consent);
    return result;
  }

  openCustomers(customers: readonly NewCustomer[]): Promise<Account[] | OpeningConflict> {
    return this.#write(openingNeeds(customers), (work) => openCustomers(work, customers));
  }

  changeAccount(id: string, change: Partial<Pick<Account, "state" | "limits">>): Promise<Account> {
    return this.#write({ account: [id] }, (work) => {
      const before = work.get("account", id);
      const { state = before.state, limits = before.limits } = change;
      const isFrozenByClient = change.state ? undefined : before.isFrozenByClient;
      work.put("account", { ...before, state, isFrozenByClient, limits });
      work.emit("account", before, "changed", { state });
      return work.get("account", id);
    });
  }

  /** Returns undefined when a bill with that id exists. */
  issueBill(wanted: NewBill): Promise<Bill | undefined> {
    return this.#write({ bill: [wanted.id] }, (work) => {
      if (work.find("bill", wanted.id)) return undefined;
      work.put("bill", { ...wanted, paid: 0n, createdAt: work.now, updatedAt: work.now });
      return work.get("bill", wanted.id);
    });
  }

  /** The request as it stands now, even if the sweep has not yet seen its deadline pass. */
  async currentRequest(id: string): Promise<Request | undefined> {
    const request = await this.read.find("request", id);
    const deadline = request?.status === "pending" ? request.deadline : undefined;
    if (deadline === undefined || deadline > this.clock.now()) return request;
    await this.sweep();
    return this.read.find("request", id);
  }

  /** Runs every scheduled payment and instruction that is due, and closes whatever has run out of time. */
  sweep(): Promise<void> {
    return this.#due.sweep();
  }

  /**
   * Gives the core one chance to answer before the caller does. A core that does not answer is no
   * failure: the payment's job goes on asking.
   */
  async #awaitCore(paymentId: string, isNew = false): Promise<void> {
    await this.#driver?.drive(paymentId, isNew).catch(() => {});
  }

  #submitOrder(
    submission: Submission,
    needs: Needs,
    orderIn: (work: Workspace) => PaymentOrder,
  ): Promise<Result<Payment>> {
    return this.#submitPayment(
      submission,
      needs,
      (work, asking) => requestPayment(work, asking, orderIn(work)),
      (work) => groundsOf(work, orderIn(work)),
    );
  }

  async #submitPayment(
    submission: Submission,
    needs: Needs,
    decide: (work: Workspace, asking: Asking) => Outcome,
    findGrounds?: (work: Workspace) => Grounds,
  ): Promise<Result<Payment>> {
    const result = await this.#submit("payment", submission, needs, decide, findGrounds);
    if (!this.#driver || !result.subject) return result;
    await this.#awaitCore(result.subject.id, result.subject.status === "reserving");
    // In this order, so that a request that has ended never comes with a payment that still waits.
    const request = (await this.read.find("request", result.request.id)) ?? result.request;
    return { ...result, request, subject: await this.read.find("payment", result.subject.id) };
  }

  #submit<K extends "payment" | "consent" | "account">(
    subjectKind: K,
    submission: Submission,
    needs: Needs,
    decide: (work: Workspace, asking: Asking) => Outcome,
    findGrounds?: (work: Workspace) => Grounds,
  ): Promise<Result<Records[K]>> {
    const { actor, standard, idempotency } = submission;
    const key = idempotency && requestKey(actor.clientId, standard, idempotency.key);
    return this.#write({ requestKey: [key], ...needs }, (work) => {
      const submitted = decideOnce(work, actor, submission, (asking) => decide(work, asking));
      const { subjectId, refusal } = submitted.request;
      if (submitted.novelty !== "new") return submitted;
      const subject = subjectId ? work.get(subjectKind, subjectId) : undefined;
      return { subject, grounds: refusal && findGrounds?.(work), ...submitted };
    });
  }
}
