/** Amounts are decimal strings on the wire, and ten-thousandths here: never floats. */
function parse(text) {
  const [whole, fraction = ""] = text.split(".");
  return BigInt(whole + fraction.padEnd(4, "0"));
}

function format(amount) {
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
    this.accounts.set(facts.id, { facts, state, balance: parse(balance), held: 0n });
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
    const { debit, credit } = movement.order;
    const debtor = this.accounts.get(debit.account);
    const creditor = this.accounts.get(credit.account);
    if (debtor) debtor.held -= movement.cost;
    // A real core also books the fee, and the other institution's side, to its own accounts.
    if (debtor && state === "posted") debtor.balance -= movement.cost;
    if (creditor && state === "posted") creditor.balance += parse(credit.amount);
    return Object.assign(movement, { state });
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
