import { path, paymentsOf, under, withQuery } from "./paths.ts";
import { findRequest, GsmaRequest } from "./request.ts";
import { type GsmaOptions, read, Session } from "./session.ts";
import { submit, toPatch, type WriteOptions } from "./submit.ts";
import type * as Gsma from "./types/index.ts";

type Write<T> = Promise<GsmaRequest<T>>;
type AccountChange = Pick<Gsma.Account, "accountStatus" | "accountSubStatus">;
type History = Gsma.Period & Gsma.InCurrency & { transactionStatus?: string };

/** A client of the GSMA Mobile Money API 1.2. A change returns a request, whose `result` waits for it. */
export class GsmaClient {
  readonly #session: Session;

  constructor(options: GsmaOptions) {
    this.#session = new Session(options);
  }

  heartbeat(): Promise<Gsma.Heartbeat> {
    return this.#session.get("/heartbeat");
  }

  createTransaction(
    { type, ...body }: Gsma.TransactionRequest,
    options?: WriteOptions,
  ): Write<Gsma.Transaction> {
    return this.#create(path("transactions", "type", type), body, options);
  }

  transaction(reference: string): Promise<Gsma.Transaction> {
    return this.#session.get(path("transactions", reference));
  }

  /** Confirms a held transaction, or withdraws one that is held or awaits approval. */
  updateTransaction(
    reference: string,
    transactionStatus: "completed" | "cancelled",
    options?: WriteOptions,
  ): Write<void> {
    return this.#update(path("transactions", reference), { transactionStatus }, options);
  }

  reverse(
    reference: string,
    body: Gsma.ReversalRequest = {},
    options?: WriteOptions,
  ): Write<Gsma.Transaction> {
    return this.#create(
      path("transactions", reference, "reversals"),
      { type: "reversal", ...body },
      options,
    );
  }

  createBatch(body: Gsma.BatchRequest, options?: WriteOptions): Write<Gsma.Batch> {
    return this.#create("/batchtransactions", body, options);
  }

  batch(id: string): Promise<Gsma.Batch> {
    return this.#session.get(path("batchtransactions", id));
  }

  approveBatch(id: string, options?: WriteOptions): Write<void> {
    return this.#update(path("batchtransactions", id), { batchStatus: "approved" }, options);
  }

  batchCompletions(id: string, query?: Gsma.Period): Promise<Gsma.Page<Gsma.BatchCompletion>> {
    return this.#session.list(path("batchtransactions", id, "completions"), query);
  }

  batchRejections(id: string, query?: Gsma.Period): Promise<Gsma.Page<Gsma.BatchRejection>> {
    return this.#session.list(path("batchtransactions", id, "rejections"), query);
  }

  createQuotation(body: Gsma.QuotationRequest, options?: WriteOptions): Write<Gsma.Quotation> {
    return this.#create("/quotations", body, options);
  }

  quotation(reference: string): Promise<Gsma.Quotation> {
    return this.#session.get(path("quotations", reference));
  }

  createAccount(
    { currency, ...body }: Gsma.AccountRequest & Gsma.InCurrency,
    options?: WriteOptions,
  ): Write<Gsma.Account> {
    return this.#create(withQuery("/accounts/individual", { currency }), body, options);
  }

  account(account: Gsma.AccountId, query?: Gsma.InCurrency): Promise<Gsma.Account> {
    return this.#session.get(under(account), query);
  }

  updateAccount(
    account: Gsma.AccountId,
    { currency, ...change }: AccountChange & Gsma.InCurrency,
    options?: WriteOptions,
  ): Write<void> {
    return this.#update(withQuery(under(account), { currency }), change, options);
  }

  updateIdentity(
    account: Gsma.AccountId,
    id: string,
    { currency, ...change }: Gsma.IdentityChange & Gsma.InCurrency,
    options?: WriteOptions,
  ): Write<void> {
    return this.#update(withQuery(under(account, "identities", id), { currency }), change, options);
  }

  accountStatus(
    account: Gsma.AccountId,
    query?: Gsma.InCurrency,
  ): Promise<{ accountStatus: Gsma.AccountStatus; subStatus?: string }> {
    return this.#session.get(under(account, "status"), query);
  }

  accountName(account: Gsma.AccountId): Promise<{ name?: Gsma.Name }> {
    return this.#session.get(under(account, "accountname"));
  }

  /** Without an account, the client's own. */
  balance(account?: Gsma.AccountId, query?: Gsma.InCurrency): Promise<Gsma.Balance> {
    return this.#session.get(account ? under(account, "balance") : "/accounts/balance", query);
  }

  transactions(
    account: Gsma.AccountId,
    query?: History & { transactionType?: Gsma.TransactionType },
  ): Promise<Gsma.Page<Gsma.Transaction>> {
    return this.#session.list(under(account, "transactions"), query);
  }

  statementEntries(
    account: Gsma.AccountId,
    query?: History & { displayType?: string },
  ): Promise<Gsma.Page<Gsma.StatementEntry>> {
    return this.#session.list(under(account, "statemententries"), query);
  }

  statementEntry(reference: string, query?: Gsma.InCurrency): Promise<Gsma.StatementEntry> {
    return this.#session.get(path("statemententries", reference), query);
  }

  /** All of them, or those that have billed the account. */
  billCompanies(
    account?: Gsma.AccountId,
    query?: Gsma.Paging,
  ): Promise<Gsma.Page<Gsma.BillCompany>> {
    return this.#session.list(account ? under(account, "billcompanies") : "/billcompanies", query);
  }

  billCompany(serviceProvider: string): Promise<Gsma.BillCompany> {
    return this.#session.get(path("billcompanies", serviceProvider));
  }

  bills(
    account: Gsma.AccountId,
    query?: Gsma.Period & Gsma.InCurrency,
  ): Promise<Gsma.Page<Gsma.Bill>> {
    return this.#session.list(under(account, "bills"), query);
  }

  /** A bill payment has no address of its own, so polling ends at its transaction. */
  payBill(
    bill: Gsma.BillId,
    body: Gsma.BillPaymentRequest,
    options?: WriteOptions,
  ): Write<Gsma.BillPayment | Gsma.Transaction> {
    return this.#create(paymentsOf(bill), body, options);
  }

  billPayments(
    bill: Gsma.BillId,
    query?: Gsma.Period & Gsma.InCurrency,
  ): Promise<Gsma.Page<Gsma.BillPayment>> {
    return this.#session.list(paymentsOf(bill), query);
  }

  createMandate(
    account: Gsma.AccountId,
    body: Gsma.MandateRequest,
    options?: WriteOptions,
  ): Write<Gsma.Mandate> {
    return this.#create(under(account, "debitmandates"), body, options);
  }

  mandate(account: Gsma.AccountId, reference: string): Promise<Gsma.Mandate> {
    return this.#session.get(under(account, "debitmandates", reference));
  }

  updateMandate(
    account: Gsma.AccountId,
    reference: string,
    change: Gsma.MandateChange,
    options?: WriteOptions,
  ): Write<void> {
    return this.#update(under(account, "debitmandates", reference), change, options);
  }

  createLink(
    account: Gsma.AccountId,
    { currency, ...body }: Gsma.LinkRequest & Gsma.InCurrency,
    options?: WriteOptions,
  ): Write<Gsma.Link> {
    return this.#create(withQuery(under(account, "links"), { currency }), body, options);
  }

  link(account: Gsma.AccountId, reference: string): Promise<Gsma.Link> {
    return this.#session.get(under(account, "links", reference));
  }

  updateLink(
    account: Gsma.AccountId,
    reference: string,
    change: Partial<Pick<Gsma.Link, "mode" | "status">>,
    options?: WriteOptions,
  ): Write<void> {
    return this.#update(under(account, "links", reference), change, options);
  }

  createCode(
    account: Gsma.AccountId,
    body: Gsma.CodeRequest,
    options?: WriteOptions,
  ): Write<Gsma.AuthorisationCode> {
    return this.#create(under(account, "authorisationcodes"), body, options);
  }

  code(account: Gsma.AccountId, code: string): Promise<Gsma.AuthorisationCode> {
    return this.#session.get(under(account, "authorisationcodes", code));
  }

  codes(
    account: Gsma.AccountId,
    query?: Gsma.Period & { codeState?: Gsma.AuthorisationCode["codeState"] },
  ): Promise<Gsma.Page<Gsma.AuthorisationCode>> {
    return this.#session.list(under(account, "authorisationcodes"), query);
  }

  cancelCode(account: Gsma.AccountId, code: string, options?: WriteOptions): Write<void> {
    return this.#update(
      under(account, "authorisationcodes", code),
      { codeState: "cancelled" },
      options,
    );
  }

  requestState(serverCorrelationId: string): Promise<Gsma.RequestState> {
    return this.#session.get(path("requeststates", serverCorrelationId));
  }

  /** Withdraws a request that awaits approval. */
  async withdraw(serverCorrelationId: string): Promise<void> {
    const body = JSON.stringify(toPatch({ status: "failed" }));
    read(await this.#session.send("PATCH", path("requeststates", serverCorrelationId), body));
  }

  /** Takes up a request by its correlation id. Undefined when the provider has never seen it. */
  async resume<T = unknown>(correlationId: string): Promise<GsmaRequest<T> | undefined> {
    const known = await findRequest<T>(this.#session, correlationId);
    return known && new GsmaRequest(this.#session, correlationId, false, known);
  }

  #create<T>(target: string, body: object, options: WriteOptions | undefined): Write<T> {
    return submit(this.#session, "POST", target, body, options);
  }

  #update(target: string, change: object, options: WriteOptions | undefined): Write<void> {
    return submit(this.#session, "PATCH", target, toPatch(change), options);
  }
}
