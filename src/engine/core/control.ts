import type { Account } from "../accounts/account.ts";
import { type Actor, mayActAlone } from "../authority.ts";
import type { Consent } from "../consents/consent.ts";
import { revokeConsent } from "../consents/lifecycle.ts";
import type { Payment } from "../payments/payment.ts";
import { haveControl } from "../standing.ts";
import type { Reader } from "../storage.ts";
import { locksOf } from "../write/locks.ts";
import type { Write } from "../write/writer.ts";
import type { Core } from "./core.ts";
import { factsOf } from "./mirror.ts";

/** Asks the core who controls an account now. It can give one to other people without telling Payglot. */
export class CoreControl {
  readonly #core: Core;
  readonly #read: Reader;
  readonly #write: Write;

  constructor(core: Core, read: Reader, write: Write) {
    this.#core = core;
    this.#read = read;
    this.#write = write;
  }

  /** Whether the people who agreed to the payment still control the account that pays. */
  async allows({ debtorId, consentId, approvalId, orderId }: Payment): Promise<boolean> {
    const account = await this.#read.find("account", debtorId);
    if (account?.coreId === undefined) return true;
    const consent = consentId && (await this.#read.find("consent", consentId));
    if (consent) return this.upholds(consent, account);
    const approval = approvalId && (await this.#read.find("approval", approvalId));
    if (approval) return this.#haveControl(approval.approvedBy, account, "payments");
    const order = orderId && (await this.#read.find("order", orderId));
    const actor = order && order.authority.kind === "client" ? order.authority.actor : undefined;
    // Any other payment was checked as it was asked for.
    return !actor || !(await this.isOutdated(actor, debtorId));
  }

  /** The same for a held payment, which may also rest on the customer whom its confirmer is. */
  async allowsConfirming(payment: Payment, actor: Actor): Promise<boolean> {
    if (!(await this.allows(payment))) return false;
    return payment.consentId !== undefined || !(await this.isOutdated(actor, payment.debtorId));
  }

  /** Whether Payglot's twin of the account lets the actor pay as its customer, and the core no longer does. */
  async isOutdated(actor: Actor, accountId: string): Promise<boolean> {
    if (actor.trusted || actor.customerId === undefined) return false;
    const account = await this.#read.find("account", accountId);
    if (account?.coreId === undefined || !mayActAlone(actor, account)) return false;
    return !(await this.#haveControl([actor.customerId], account, "payments"));
  }

  /** Whether the consent's grantors still control the account. If not, it is revoked. */
  async upholds({ id, grantedBy, purpose }: Consent, account: Account): Promise<boolean> {
    if (!grantedBy || (await this.#haveControl(grantedBy, account, purpose))) return true;
    const locks = await locksOf(this.#read, "consent", id);
    await this.#write(locks, (work) => revokeConsent(work, id, "consent_not_active"));
    return false;
  }

  /** The contract has no look-up by id, but any one of the people leads to the account if it is theirs. */
  async #haveControl(
    people: readonly string[],
    { coreId }: Account,
    purpose: Consent["purpose"],
  ): Promise<boolean> {
    for (const customer of people) {
      const account = (await this.#core.findAccounts({ customer })).find(({ id }) => id === coreId);
      if (account) return haveControl(people, factsOf(account), purpose);
    }
    return false;
  }
}
