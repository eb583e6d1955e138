import type { Identifier, IdentifierType } from "../../engine/accounts/identifiers.ts";
import { directoryKey, normalValue } from "../../engine/accounts/identifiers.ts";
import type { PaymentConsent } from "../../engine/consents/consent.ts";
import type { Bank } from "../../engine/payments/particulars.ts";
import type { NamedPayee, Payee, PayeeLocation } from "../kit/payees.ts";
import { locatePayee, routePayee } from "../kit/payees.ts";
import type { Call } from "./call.ts";
import { nameOfParty } from "./consents.ts";
import type { Party } from "./fields.ts";
import { namesConsent, partyErrors, resolveParty, toIdentifier } from "./parties.ts";

/** Where a credit party is. */
export interface Creditor extends PayeeLocation {
  /** Set when it is at another institution. Links and quotations store it, so its form is fixed. */
  readonly key?: string;
  /** Set when it is named by `mandatereference` or `linkref`. */
  readonly consent?: PaymentConsent;
}

export async function locateCreditor(
  call: Call,
  party: Party,
  field: string,
  reach: NamedPayee["reach"],
): Promise<Creditor> {
  if (namesConsent(party)) {
    return { party: {}, isElsewhere: false, ...(await resolveParty(call, party, field)) };
  }
  const { institution, services } = call;
  const identifiers = party.map(({ key, value }) => toIdentifier(key, value, field));
  const bank = bankOf(identifiers, institution);
  const found = await locatePayee(services, { identifiers, bank, reach });
  if (found.bankFault) throw partyErrors(field, undefined)[found.bankFault]();
  if (!found.isElsewhere) return found;
  // GSMA gives a party no name, so a customer who is asked to approve sees its identifiers.
  const name = [nameOfParty(party), institution].filter(Boolean).join(", ");
  // A payment has room for one member id, and a sort code is part of the account's number.
  const memberId = givenIn(identifiers, "sortcode") ?? institution;
  const elsewhere = { ...found.party, name, bank: bank && { ...bank, memberId } };
  return { ...found, party: elsewhere, key: keyOf(identifiers, institution) };
}

/** The fields of a payment to the creditor in this currency. */
export function toPayee(creditor: Creditor, currency: string, field: string): Payee {
  const { creditorId } = routePayee(creditor, currency, partyErrors(field, currency));
  return { creditorId, creditorKey: creditor.key, creditor: creditor.party };
}

function bankOf(identifiers: readonly Identifier[], institution?: string): Bank | undefined {
  const [bic, name] = [givenIn(identifiers, "swiftbic"), givenIn(identifiers, "bankname")];
  const memberId = institution || givenIn(identifiers, "sortcode");
  return bic || memberId || name ? { bic, memberId, name } : undefined;
}

function givenIn(identifiers: readonly Identifier[], wanted: IdentifierType): string | undefined {
  const given = identifiers.find(({ type }) => type === wanted);
  return given && normalValue(given);
}

/** The same text for every spelling and order of a party's identifiers. */
function keyOf(identifiers: readonly Identifier[], institution: string | undefined): string {
  const keys = identifiers.map(directoryKey).sort();
  // An IBAN says by itself where the money goes.
  const ibans = keys.filter((key) => key.startsWith("iban:"));
  if (ibans.length === 1) return `${ibans[0]}`;
  return keys.length === 1 && !institution ? `${keys[0]}` : JSON.stringify([keys, institution]);
}
