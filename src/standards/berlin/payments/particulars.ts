import type { Particulars, Party } from "../../../engine/payments/particulars.ts";
import { remittanceOf } from "../../../engine/payments/particulars.ts";
import type { Transfer } from "./schemas.ts";
/** A JSON transfer's creditor, without its account. */
export function creditorOf(transfer: Transfer): Pick<Party, "address" | "bank"> & { name: string } {
  const { creditorAddress: at, creditorAgent: bic, creditorAgentName: name } = transfer;
  return {
    name: transfer.creditorName,
    address: at && {
      street: at.streetName,
      buildingNumber: at.buildingNumber,
      postCode: at.postCode,
      town: at.townName,
      country: at.country,
    },
    bank: bic || name ? { bic, name } : undefined,
  };
}

/** What a JSON transfer says about a payment, besides its creditor and amount. */
export function particularsOfJson(transfer: Transfer): Particulars {
  const {
    remittanceInformationUnstructured: line,
    remittanceInformationUnstructuredArray: lines = [],
    remittanceInformationStructured: structured = [],
    remittanceInformationStructuredArray: moreStructured = [],
  } = transfer;
  const references = [structured, moreStructured]
    .flat()
    .map((each) =>
      typeof each === "string"
        ? { value: each }
        : { value: each.reference, type: each.referenceType, issuer: each.referenceIssuer },
    );
  const named = (name: string | undefined): Party | undefined => (name ? { name } : undefined);
  return {
    debtor: named(transfer.debtorName),
    ultimateDebtor: named(transfer.ultimateDebtor),
    ultimateCreditor: named(transfer.ultimateCreditor),
    endToEndId: transfer.endToEndIdentification,
    instructionReference: transfer.instructionIdentification,
    remittance: remittanceOf([line, ...lines], references),
    purpose: transfer.purposeCode,
    description: line || lines.join(" ") || references[0]?.value,
  };
}
