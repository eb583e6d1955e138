import type { Account } from "./accounts/account.ts";
import {
  type NewCustomer,
  type OpeningConflict,
  openCustomers,
  openingLocks,
} from "./accounts/open.ts";
import { type AccountEdit, requestEdit, requestOpening } from "./accounts/servicing.ts";
import type { Approval } from "./approvals/approval.ts";
import { castVote, type Vote, type VoteFault, withdrawApproval } from "./approvals/votes.ts";
import type { Bill, NewBill } from "./bills.ts";
import type { Clock } from "./clock.ts";
import { type Amendment, requestAmendment } from "./consents/amendment.ts";
import { type Consent, type ConsentProposal, ifToPay } from "./consents/consent.ts";
import {
  ballotId,
  endIfGrantorsLeft,
  requestConsent,
  revokeConsent,
} from "./consents/lifecycle.ts";
import {
  type Answer,
  type AnswerFault,
  answerConsent,
  type ConsentDraft,
  stageConsent,
} from "./consents/staging.ts";
import { CoreControl } from "./core/control.ts";
import type { Core } from "./core/core.ts";
import { CoreDriver, type CoreObjection, type CoreOutcome } from "./core/driver.ts";
import { mirrorReader } from "./core/mirror.ts";
import type { Details } from "./details.ts";
import { DueWork } from "./due-work.ts";
import { fileKeyOf } from "./orders/files.ts";
import type { Order } from "./orders/order.ts";
import {
  attachOrder,
  cancelOrder,
  type OrderDraft,
  placeOrder,
  releaseOrder,
} from "./orders/placing.ts";
import { type DeclineReason, declineReasonOf } from "./payments/decline-reason.ts";
import {
  cancelPayment,
  confirmPayment,
  reportOutcome,
  requestPayment,
} from "./payments/lifecycle.ts";
import {
  type Payment,
  type PaymentDraft,
  paymentLocks,
  type Settlement,
} from "./payments/payment.ts";
import { type ReversalDraft, reversalOf } from "./payments/reversal.ts";
import {
  type Adjustment,
  adjustmentLocks,
  bookAdjustment,
  type PostingPage,
  type PostingQuery,
} from "./postings.ts";
import {
  completed,
  type Outcome,
  type Request,
  type RequestContext,
  refused,
  type Submitted,
} from "./requests.ts";
import { haveControl } from "./standing.ts";
import type { Reader, Storage } from "./storage.ts";
import { locksOf } from "./write/locks.ts";
import { createSubmitter, type Result, type Submission, type Submit } from "./write/submit.ts";
import { type LockSet, mergeLocks, type Policy, type Workspace } from "./write/workspace.ts";
import { createWriter, type Write } from "./write/writer.ts";

export type { Result, Submission };

export interface Statement extends PostingPage {
  /** False when money may have been booked to the account that is not listed. */
  readonly isComplete: boolean;
}

/** Everything that the standards and the operator can do. Each method is one command. */
export class Engine {
  readonly read: Reader;
  readonly clock: Clock;
  readonly timeZone: string;
  readonly #write: Write;
  readonly #submit: Submit;
  readonly #due: DueWork;
  readonly #core: Core | undefined;
  readonly #control: CoreControl | undefined;
  readonly #driver: CoreDriver | undefined;

  constructor(storage: Storage, clock: Clock, policy: Policy) {
    const { core } = policy;
    this.clock = clock;
    this.timeZone = policy.timeZone;
    this.#write = createWriter(storage, clock, policy);
    this.read = core ? mirrorReader(storage.read, this.#write, core) : storage.read;
    this.#submit = createSubmitter(this.read, this.#write);
    this.#due = new DueWork(this.read, this.#write, clock);
    this.#core = core;
    this.#control = core && new CoreControl(core, storage.read, this.#write);
    this.#driver =
      core && this.#control && new CoreDriver(core, this.#control, storage.read, this.#write);
  }

  /** The account with the balance and state that it has wherever it is held. */
  async withBalance(account: Account): Promise<Account> {
    if (!this.#core || account.coreId === undefined) return account;
    const { state, balance, available } = await this.#core.balance(account.coreId);
    const strictest = account.state === "active" ? state : account.state;
    return { ...account, state: strictest, balance, held: balance - available, incoming: 0n };
  }

  /**
   * For a use of a consent that moves no money: whether those who granted it still control the
   * account. If not, the consent is revoked. Payments are checked as they are made.
   */
  async upholds(consent: Consent, account: Account): Promise<boolean> {
    if (this.#control && account.coreId) return this.#control.upholds(consent, account);
    const { id, grantedBy, purpose } = consent;
    if (!grantedBy || haveControl(grantedBy, account, purpose)) return true;
    await this.#write(await locksOf(this.read, "consent", id), (work) =>
      endIfGrantorsLeft(work, id),
    );
    return false;
  }

  /**
   * The account's postings, from wherever it is held. A core that does not list them leaves only
   * Payglot's own payments, whose running balance is not the account's.
   */
  async statement(account: Account, query: PostingQuery): Promise<Statement> {
    const { coreId, currency } = account;
    const listed = coreId && (await this.#core?.transactions({ id: coreId, currency }, query));
    if (listed) return { ...listed, isComplete: true };
    const own = await this.read.postings(account, query);
    if (coreId === undefined) return { ...own, isComplete: true };
    const postings = own.postings.map((each) => ({ ...each, balanceAfter: undefined }));
    return { ...own, postings, isComplete: false };
  }

  /** Credits or debits an account of the built-in ledger without a payment. */
  adjust(submission: Submission, adjustment: Adjustment): Promise<Result<Account>> {
    return this.#submit("account", submission, adjustmentLocks(adjustment), (work, context) =>
      bookAdjustment(work, context, adjustment),
    );
  }

  /** Finishes what a payment owes the core, or fails and leaves it for the next attempt. */
  async reconcile(paymentId: string): Promise<void> {
    await this.#driver?.drive(paymentId);
  }

  /** Ends a payment that waits for the core, or says why the operator may not. */
  async endCoreWait(payment: Payment, outcome: CoreOutcome): Promise<CoreObjection | undefined> {
    return this.#driver ? this.#driver.end(payment, outcome) : "unknown";
  }

  pay(submission: Submission, draft: PaymentDraft): Promise<Result<Payment>> {
    // A payment under a consent may be made long after its client was admitted.
    const locks = draft.consentId
      ? mergeLocks([paymentLocks(draft), { standing: [submission.actor.clientId] }])
      : paymentLocks(draft);
    const ownAccountId = draft.consentId ? undefined : draft.debtorId;
    return this.#submitDraft(submission, locks, ownAccountId, () => draft);
  }

  reverse(
    submission: Submission,
    original: Payment,
    draft: ReversalDraft,
  ): Promise<Result<Payment>> {
    return this.#submitDraft(submission, paymentLocks(original), original.creditorId, (work) =>
      reversalOf(work.get("payment", original.id), draft),
    );
  }

  async settle(
    submission: Submission,
    paymentId: string,
    decision: "confirm" | "cancel",
  ): Promise<Result<Payment>> {
    const locks = await locksOf(this.read, "payment", paymentId);
    const payment = decision === "confirm" && (await this.read.find("payment", paymentId));
    if (!payment) {
      return this.#submitPayment(submission, locks, (work, { actor }) =>
        cancelPayment(work, actor, paymentId),
      );
    }
    const control = payment.status === "held" ? this.#control : undefined;
    const keepsControl = (await control?.allowsConfirming(payment, submission.actor)) ?? true;
    const withStanding = mergeLocks([locks, { standing: [payment.clientId] }]);
    return this.#submitPayment(submission, withStanding, (work, { actor }) =>
      confirmPayment(work, actor, paymentId, keepsControl),
    );
  }

  /** Ends a payment that waits for the rails. Any other is returned as it is. */
  async reportOutcome(id: string, outcome: Settlement | "rejected"): Promise<Payment> {
    const locks = await locksOf(this.read, "payment", id);
    const payment = await this.#write(locks, (work) => reportOutcome(work, id, outcome));
    if (!this.#driver) return payment;
    await this.#awaitCore(id);
    return (await this.read.find("payment", id)) ?? payment;
  }

  stageConsent(submission: Submission, draft: ConsentDraft): Promise<Result<Consent>> {
    const messageId = draft.purpose === "payments" ? draft.order?.messageId : undefined;
    const locks = {
      consent: [draft.id],
      fileKey: [fileKeyOf(submission.actor.clientId, messageId)],
    };
    return this.#submit("consent", submission, locks, (work, context) =>
      stageConsent(work, context, draft),
    );
  }

  async answerConsent(id: string, answer: Answer): Promise<Consent | AnswerFault> {
    const locks = mergeLocks([
      await locksOf(this.read, "consent", id),
      {
        account: [answer.accountId, ...(answer.furtherAccountIds ?? [])],
        approval: [ballotId(id, answer.revocationRound)],
      },
    ]);
    const result = await this.#write(locks, (work) => answerConsent(work, id, answer));
    return typeof result === "string" ? result : this.#begin(result);
  }

  /** Places an order on the client's own standing, with no consent. */
  async placeOrder(submission: Submission, draft: OrderDraft): Promise<Result<Order>> {
    return this.#beginOrder(
      await this.#submit("order", submission, {}, (work, context) =>
        placeOrder(work, context, draft),
      ),
    );
  }

  /** `details` are added to the consent's. Refused as `consent_exists` when it has an order already. */
  async attachOrder(
    submission: Submission,
    consentId: string,
    draft: OrderDraft,
    details: Details,
  ): Promise<Result<Consent>> {
    const locks = mergeLocks([
      await locksOf(this.read, "consent", consentId),
      { fileKey: [fileKeyOf(submission.actor.clientId, draft.messageId)] },
    ]);
    return this.#submit("consent", submission, locks, (work, context) =>
      attachOrder(work, context, consentId, draft, details),
    );
  }

  /** Refused as `consent_count_exceeded` when the order has been released before. */
  async releaseOrder(submission: Submission, id: string): Promise<Result<Order>> {
    const locks = (await this.read.find("order", id)) ? await locksOf(this.read, "order", id) : {};
    return this.#beginOrder(
      await this.#submit("order", submission, locks, (work, context) =>
        releaseOrder(work, context, id),
      ),
    );
  }

  /** Returns false when no instruction was left to stop. */
  async cancelOrder(id: string): Promise<boolean> {
    return this.#write(await locksOf(this.read, "order", id), (work) => cancelOrder(work, id));
  }

  /** The same, unless the order has been released by the time that it is locked. */
  async cancelUnreleasedOrder(id: string): Promise<boolean> {
    return this.#write(
      await locksOf(this.read, "order", id),
      (work) => work.get("order", id).status === "awaiting_release" && cancelOrder(work, id),
    );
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
    const locks = { account: [accountId, ...(proposal.terms.creditorIds ?? [])] };
    return this.#submit("consent", submission, locks, (work, context) =>
      requestConsent(work, context, accountId, proposal),
    );
  }

  async amendConsent(
    submission: Submission,
    id: string,
    amendment: Amendment,
  ): Promise<Result<Consent>> {
    const locks = mergeLocks([
      await locksOf(this.read, "consent", id),
      { consentHistory: [id], account: amendment.terms.creditorIds ?? [] },
    ]);
    return this.#submit("consent", submission, locks, (work, context) =>
      requestAmendment(work, context, id, amendment),
    );
  }

  /** Returns false when the consent had ended already. */
  async revokeConsent(id: string): Promise<boolean> {
    return this.#write(await locksOf(this.read, "consent", id), (work) => revokeConsent(work, id));
  }

  /** Revokes at a client's request. The caller has checked that the consent is the client's to end. */
  async withdrawConsent(submission: Submission, id: string): Promise<Result<Consent>> {
    const locks = await locksOf(this.read, "consent", id);
    return this.#submit("consent", submission, locks, (work) =>
      revokeConsent(work, id) ? completed(id) : refused("consent_not_open", id),
    );
  }

  /** Fails a request that waits for approval. Returns false when it does not. */
  async withdrawRequest(id: string): Promise<boolean> {
    const approval = await this.read.pendingApprovalOf(id);
    if (!approval) return false;
    const locks = await locksOf(this.read, "approval", approval.id);
    return this.#write(locks, (work) => withdrawApproval(work, approval.id));
  }

  /** Stores a request whose details are all that it makes, such as an offer of a price. */
  record(submission: Submission): Promise<Result<never>> {
    return this.#submit("payment", submission, {}, () => ({
      status: "completed",
    })) as Promise<Submitted>;
  }

  openAccount(submission: Submission, customer: NewCustomer): Promise<Result<Account>> {
    return this.#submit("account", submission, openingLocks([customer]), (work, context) =>
      requestOpening(work, context, customer),
    );
  }

  editAccount(submission: Submission, id: string, edit: AccountEdit): Promise<Result<Account>> {
    return this.#submit("account", submission, { account: [id] }, (work, context) =>
      requestEdit(work, context, id, edit),
    );
  }

  async vote(approvalId: string, vote: Vote): Promise<Approval | VoteFault> {
    const locks = await locksOf(this.read, "approval", approvalId);
    const result = await this.#write(locks, (work) => castVote(work, approvalId, vote));
    const isPaying = typeof result !== "string" && result.terms.action === "pay";
    if (isPaying) await this.#awaitCore(result.subjectId);
    const isGranted = typeof result !== "string" && result.terms.action === "grant";
    const consent = isGranted && (await this.read.find("consent", result.subjectId));
    if (consent) await this.#begin(consent);
    return result;
  }

  openCustomers(customers: readonly NewCustomer[]): Promise<Account[] | OpeningConflict> {
    return this.#write(openingLocks(customers), (work) => openCustomers(work, customers));
  }

  changeAccount(id: string, change: Partial<Pick<Account, "state" | "limits">>): Promise<Account> {
    return this.#write({ account: [id] }, (work) => {
      const before = work.get("account", id);
      const { state = before.state, limits = before.limits } = change;
      const isFrozenByClient = change.state ? undefined : before.isFrozenByClient;
      work.put("account", { ...before, state, isFrozenByClient, limits });
      work.emitTransition("account", before, before.state, state, { state }, "changed");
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

  /** Starts the order of a consent that has just been granted, and returns the consent as it then is. */
  async #begin(consent: Consent): Promise<Consent> {
    const orderId = ifToPay(consent)?.orderId;
    if (!orderId || consent.status !== "active") return consent;
    await this.#due.begin(orderId);
    return (await this.read.find("consent", consent.id).catch(() => undefined)) ?? consent;
  }

  async #beginOrder(result: Result<Order>): Promise<Result<Order>> {
    const { subject } = result;
    if (subject?.status !== "active") return result;
    await this.#due.begin(subject.id);
    const current = await this.read.find("order", subject.id).catch(() => undefined);
    return { ...result, subject: current ?? subject };
  }

  /**
   * Gives the core one chance to answer before the caller does. A core that does not answer is no
   * failure: the payment's job goes on asking.
   */
  async #awaitCore(paymentId: string, isNew = false): Promise<void> {
    await this.#driver?.drive(paymentId, isNew).catch(() => {});
  }

  /** `ownAccountId` is the account that pays, when no consent lets the actor use it. */
  async #submitDraft(
    submission: Submission,
    locks: LockSet,
    ownAccountId: string | undefined,
    draftIn: (work: Workspace) => PaymentDraft,
  ): Promise<Result<Payment>> {
    const isOutdated =
      ownAccountId &&
      this.#control &&
      (await this.#control.isOutdated(submission.actor, ownAccountId));
    return await this.#submitPayment(
      submission,
      locks,
      (work, context) =>
        isOutdated ? refused("not_permitted") : requestPayment(work, context, draftIn(work)),
      (work) => declineReasonOf(work, draftIn(work)),
    );
  }

  async #submitPayment(
    submission: Submission,
    locks: LockSet,
    decide: (work: Workspace, context: RequestContext) => Outcome,
    findDeclineReason?: (work: Workspace) => DeclineReason,
  ): Promise<Result<Payment>> {
    const result = await this.#submit("payment", submission, locks, decide, findDeclineReason);
    if (!this.#driver || !result.subject) return result;
    await this.#awaitCore(result.subject.id, result.subject.status === "reserving");
    // In this order, so that a request that has ended never comes with a payment that still waits.
    const request = (await this.read.find("request", result.request.id)) ?? result.request;
    return { ...result, request, subject: await this.read.find("payment", result.subject.id) };
  }
}
