import { directoryKey, isIdentifierType, isUnique } from "../../../engine/accounts/identifiers.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { TransferFacts } from "../../kit/standard.ts";
import { paymentDetails } from "./render.ts";

/** A party is a list of identifiers, of which the rails take one account and one bank. */
export function describeTransfer(payment: Payment): TransferFacts {
  const { creditParty, requestingOrganisationTransactionReference } = paymentDetails(payment);
  const identifiers = creditParty.flatMap(({ key, value }) =>
    isIdentifierType(key) ? { type: key, value } : [],
  );
  const given = (wanted: string): string | undefined =>
    identifiers.find(({ type }) => type === wanted)?.value;
  const account = identifiers.find(({ type }) => type === "iban") ?? identifiers.find(isUnique);
  // See `keyOfParty`.
  const [, institution] = payment.creditorKey?.startsWith("[")
    ? JSON.parse(payment.creditorKey)
    : [];
  return {
    endToEndId: requestingOrganisationTransactionReference,
    creditorKey: account && directoryKey(account),
    creditorBank: given("swiftbic") ?? given("sortcode") ?? institution ?? given("bankname"),
  };
}
