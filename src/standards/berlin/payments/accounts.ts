import { isValidIBAN } from "ibantools";
import type { Account } from "../../../engine/accounts/account.ts";
import { findAccounts, inCurrency } from "../../../engine/accounts/directory.ts";
import type { Identifier } from "../../../engine/accounts/identifiers.ts";
import type { Reader } from "../../../engine/storage.ts";
import { Problem } from "../../../http/problem.ts";
import { BerlinError } from "../errors.ts";
import type { AccountReference } from "./schemas.ts";

/** The one identifier that an account reference gives. */
export function identifierOf(reference: AccountReference, field: string): Identifier {
  const { iban, bban, msisdn, other, pan, maskedPan } = reference;
  if ([iban, bban, msisdn, other, pan, maskedPan].filter(Boolean).length !== 1) {
    throw new Problem("malformed", "needs exactly one of iban, bban, msisdn and other", field);
  }
  if (iban && !isValidIBAN(iban)) {
    const expected = "must be an IBAN with correct check digits, in capitals and without spaces";
    throw new Problem("malformed", expected, `${field}.iban`);
  }
  if (iban) return { type: "iban", value: iban };
  if (bban) return { type: "bankaccountno", value: bban };
  if (msisdn) return { type: "msisdn", value: msisdn };
  if (other) return { type: "accountid", value: other.identification };
  throw new BerlinError("PARAMETER_NOT_SUPPORTED", "cannot be a card", field);
}

/** The account in the currency that the reference names, or else in the preferred one or its first. */
export async function findOwnAccount(
  read: Reader,
  reference: AccountReference,
  preferredCurrency: string | undefined,
  field: string,
): Promise<Account | undefined> {
  const found = await findAccounts(read, [identifierOf(reference, field)]);
  const chosen =
    inCurrency(found, reference.currency ?? preferredCurrency) ??
    inCurrency(found, reference.currency);
  return chosen && read.find("account", chosen.id);
}
