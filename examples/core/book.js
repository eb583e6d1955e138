/** Amounts are decimal strings on the wire, and ten-thousandths here: never floats. */
function parse(text) {
  const [whole, fraction = ""] = text.split(".");
  return BigInt(whole + fraction.padEnd(4, "0"));
}

function format(amount) {
  if (amount < 0n) return `-${format(-amount)}`;
  const digits = amount.toString().padStart(5, "0");
  return `${digits.slice(0, -4)}.${digits.slice(-4)}`;
}

/**
 * The accounts and movements of a small core. It lives in memory and no method waits, so each is
 * atomic. A real core does each in one durable transaction, and answers only after the commit.
 */
export class Book {
  accounts = new Map();
  movements = new Map();

  open({ balance = "0", state = "active", ...facts }) {
    this.accounts.set(facts.id, { facts, state, balance: 0n, held: 0n, lines: [] });
    this.#book(facts.id, parse(balance), { cause: "opening_balance" });
  }

  lookUp({ identifier, customer }) {
    const matches = ({ identifiers, holder, signatories = [] }) =>
      identifier
        ? identifiers[identifier.type] === identifier.value
        : [holder, ...signatories].some(({ id }) => id === customer);
    return [...this.accounts.values()].map(({ facts }) => facts).filter(matches);
  }

  balance(id) {
    const account = this.accounts.get(id);
    if (!account) return undefined;
    const { state, balance, held } = account;
    return { state, balance: format(balance), available: format(balance - held) };
  }

  /** Newest first. A line's id is its place in the account, which also serves as the cursor. */
  transactions(id, { limit, after, from, to }) {
    const lines = this.accounts.get(id)?.lines.slice(0, after && Number(after));
    if (!lines) return undefined;
    const isWanted = ({ bookedAt }) =>
      !(Date.parse(bookedAt) < Date.parse(from) || Date.parse(bookedAt) > Date.parse(to));
    const wanted = lines.filter(isWanted).reverse();
    const transactions = wanted.slice(0, Number(limit));
    const hasMore = wanted.length > transactions.length;
    return { transactions, next: hasMore ? transactions.at(-1).id : undefined };
  }

  /** The first call with a key decides. Its answer, a refusal too, is kept for every later one. */
  hold(key, order) {
    if (!this.movements.has(key)) {
      const cost = parse(order.debit.amount) + parse(order.fee);
      const reason = this.#findRefusal(order, cost);
      const debtor = this.accounts.get(order.debit.account);
      if (debtor && !reason) debtor.held += cost;
      this.movements.set(key, { key, order, cost, reason, state: reason ? "refused" : "held" });
    }
    return this.movements.get(key);
  }

  /** Only a held movement changes. Posting one cannot be refused. */
  finish(key, state) {
    const movement = this.movements.get(key);
    if (movement?.state !== "held") return movement;
    const debtor = this.accounts.get(movement.order.debit.account);
    if (debtor) debtor.held -= movement.cost;
    if (state === "posted") this.#post(key, movement.order);
    return Object.assign(movement, { state });
  }

  /** A real core also books the fee, and the other institution's side, to its own accounts. */
  #post(key, { debit, credit, fee, description, reverses }) {
    const line = { key, description, cause: reverses ? "reversal" : "payment" };
    const party = ({ account, name, identifier }) => ({
      name: this.accounts.get(account)?.facts.holder.name ?? name,
      identifier,
    });
    this.#book(debit.account, -parse(debit.amount), { ...line, counterparty: party(credit) });
    this.#book(debit.account, -parse(fee), { ...line, cause: "fee" });
    this.#book(credit.account, parse(credit.amount), { ...line, counterparty: party(debit) });
  }

  #book(id, amount, line) {
    const account = this.accounts.get(id);
    if (!account || amount === 0n) return;
    account.balance += amount;
    account.lines.push({
      id: `${account.lines.length}`,
      amount: format(amount),
      balanceAfter: format(account.balance),
      bookedAt: new Date().toISOString(),
      ...line,
    });
  }

  #findRefusal({ debit, credit }, cost) {
    const isUsable = ({ account: id, currency }) => {
      const account = this.accounts.get(id);
      return (
        id === undefined || (account?.state === "active" && account.facts.currency === currency)
      );
    };
    if (!isUsable(debit)) return "debtor_unavailable";
    if (!isUsable(credit)) return "creditor_unavailable";
    const debtor = this.accounts.get(debit.account);
    return debtor && debtor.balance - debtor.held < cost ? "insufficient_funds" : undefined;
  }
}
