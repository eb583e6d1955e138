import { answersTo } from "../engine/accounts/directory.ts";
import { identifierOfKey } from "../engine/accounts/identifiers.ts";
import type { AccountQuery, CoreAccount } from "../engine/core/core.ts";
import { isCurrency, isNotMoney } from "../engine/currencies.ts";

/**
 * The accounts of a look-up's answer that hold money. It throws if the answer is not to the question,
 * because dropping a wrong account would send the payment to the rails instead.
 */
export function acceptLookUp(query: AccountQuery, answer: readonly CoreAccount[]): CoreAccount[] {
  const accounts = answer.filter(({ currency }) => !isNotMoney(currency));
  const unknown = accounts.find(({ currency }) => !isCurrency(currency));
  if (unknown) throw new Error(`${unknown.currency} is not an ISO 4217 currency`);
  if ("customer" in query) {
    const hasCustomer = ({ holder, signatories = [] }: CoreAccount): boolean =>
      [holder, ...signatories].some(({ id }) => id === query.customer);
    if (accounts.every(hasCustomer)) return accounts;
    throw new Error("it has an account that the customer neither holds nor signs for");
  }
  const asked = identifierOfKey(query.identifier);
  if (!accounts.every(({ identifiers }) => asked && answersTo(identifiers, asked)))
    throw new Error(`it has an account without the ${asked?.type} that was asked for`);
  if (new Set(accounts.map(({ currency }) => currency)).size < accounts.length)
    throw new Error(`it has two accounts in one currency for one ${asked?.type}`);
  return accounts;
}
