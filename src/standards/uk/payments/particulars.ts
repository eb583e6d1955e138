import type {
  Particulars,
  Party,
  PostalAddress,
  Remittance,
} from "../../../engine/payments/particulars.ts";
import { remittanceOf } from "../../../engine/payments/particulars.ts";
import type { Address, Initiation, Risk } from "./messages.ts";
import { descriptionOf } from "./messages.ts";
/** What an `Initiation` or an `Instruction` says about a payment, besides its creditor and amount. */
export function particularsOf(given: Initiation, { PaymentPurposeCode }: Risk): Particulars {
  return {
    ultimateDebtor: toParty(given.UltimateDebtor),
    ultimateCreditor: toParty(given.UltimateCreditor),
    endToEndId: given.EndToEndIdentification,
    instructionReference: given.InstructionIdentification,
    remittance: toRemittance(given),
    purpose: PaymentPurposeCode,
    description: descriptionOf(given),
  };
}

export function toAddress(given: Address | undefined): PostalAddress | undefined {
  return (
    given && {
      lines: given.AddressLine,
      street: given.StreetName,
      buildingNumber: given.BuildingNumber,
      postCode: given.PostCode,
      town: given.TownName,
      region: given.CountrySubDivision,
      country: given.Country,
    }
  );
}

function toParty(given: Initiation["UltimateDebtor"]): Party | undefined {
  return given && { name: given.Name, address: toAddress(given.PostalAddress) };
}

function toRemittance({
  Reference,
  RemittanceInformation = {},
}: Initiation): Remittance | undefined {
  const { Unstructured, Structured = [], Reference: plain = Reference } = RemittanceInformation;
  const references = Structured.flatMap(({ CreditorReferenceInformation: given }) =>
    given?.Reference ? { value: given.Reference, type: given.Code, issuer: given.Issuer } : [],
  );
  return remittanceOf(
    [Unstructured].flat(),
    plain ? [{ value: plain }, ...references] : references,
  );
}
