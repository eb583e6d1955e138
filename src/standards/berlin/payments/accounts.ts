import type { Account } from "../../../engine/accounts/account.ts";
import { findAccounts, inCurrency } from "../../../engine/accounts/directory.ts";
import { findIdentifierFault, type Identifier } from "../../../engine/accounts/identifiers.ts";
import { inCapitals } from "../../../engine/accounts/spelling.ts";
import type { Bank } from "../../../engine/payments/particulars.ts";
import type { Reader } from "../../../engine/storage.ts";
import { Problem } from "../../../http/problem.ts";
import type { Host } from "../../kit/host.ts";
import { BerlinError } from "../errors.ts";
import type { AccountReference } from "./schemas.ts";

/** The pattern of the OpenAPI file's `iban`, which is also that of ISO 20022's IBAN2007Identifier. */
const ELECTRONIC_IBAN = /^[A-Z]{2}[0-9]{2}[a-zA-Z0-9]{1,30}$/;

/** For a client that is not strict, which may send an IBAN as it was typed or pasted. */
export function withElectronicIban(reference: AccountReference): AccountReference {
  return reference.iban ? { ...reference, iban: inCapitals(reference.iban) } : reference;
}

/** The one identifier that an account reference gives. */
export function identifierOf(reference: AccountReference, field: string): Identifier {
  const { iban, bban, msisdn, other, pan, maskedPan } = reference;
  if ([iban, bban, msisdn, other, pan, maskedPan].filter(Boolean).length !== 1) {
    throw new Problem("malformed", "needs exactly one of iban, bban, msisdn and other", field);
  }
  if (iban && !ELECTRONIC_IBAN.test(iban)) {
    const expected =
      "must be an IBAN in electronic form: its country in capitals, and no spaces or invisible characters";
    throw new Problem("malformed", expected, `${field}.iban`);
  }
  if (iban) return wellFormed({ type: "iban", value: iban }, field);
  if (bban) return { type: "bankaccountno", value: bban };
  if (msisdn) return wellFormed({ type: "msisdn", value: msisdn }, field);
  if (other) return { type: "accountid", value: other.identification };
  throw new BerlinError("PARAMETER_NOT_SUPPORTED", "cannot be a card", field);
}

function wellFormed(identifier: Identifier, field: string): Identifier {
  const expected = findIdentifierFault(identifier);
  if (expected)
    throw new Problem("malformed", `must be ${expected}`, `${field}.${identifier.type}`);
  return identifier;
}

export async function checkDebtorBanks(
  { ownBank }: Host,
  banks: readonly Bank[] | undefined,
  debtor: Account,
): Promise<void> {
  for (const bank of banks ?? []) {
    if (await ownBank.isRuledOut(bank, [debtor]))
      throw new BerlinError("PARAMETER_NOT_CONSISTENT", "is not the bank of DbtrAcct", "DbtrAgt");
  }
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
