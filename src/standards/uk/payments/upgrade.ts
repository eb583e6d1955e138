import { ADDRESS_TYPES, PAYMENT_CONTEXTS } from "./blocks.ts";
import type { ConsentRequest, Initiation, Remittance } from "./messages.ts";

type Block = Readonly<Record<string, unknown>>;

/** A v3.1 request in the form of v4.0. What v4.0 has no place for is left out. */
export function upgradeRequest({ Data, Risk }: ConsentRequest): ConsentRequest {
  const upgraded = {
    Data: { ...Data, Initiation: upgradeInitiation(Data.Initiation) },
    Risk: upgradeRisk(Risk as Block),
  };
  return JSON.parse(JSON.stringify(upgraded));
}

/** For an `Initiation` of any product, and for an `Instruction`. */
export function upgradeInitiation(older: Initiation & Block): Block {
  const { Frequency, Reference, RemittanceInformation, CreditorPostalAddress, ...others } = older;
  const { FirstPaymentDateTime, RecurringPaymentDateTime, FinalPaymentDateTime, ...rest } = others;
  const address = CreditorPostalAddress as { AddressType?: string } | undefined;
  const remittance = Reference ? { Reference } : RemittanceInformation;
  return {
    ...rest,
    CreditorAgent: undefined,
    CreditorPostalAddress: address && {
      ...address,
      AddressType: ADDRESS_TYPES[address.AddressType ?? ""],
    },
    RemittanceInformation: remittance && upgradeRemittance(remittance),
    MandateRelatedInformation: Frequency && {
      FirstPaymentDateTime,
      RecurringPaymentDateTime,
      FinalPaymentDateTime,
      Frequency: { Type: Frequency },
    },
  };
}

function upgradeRemittance({ Reference, Unstructured }: Remittance): Block {
  return {
    Structured: Reference && [{ CreditorReferenceInformation: { Reference } }],
    Unstructured: Unstructured && [Unstructured],
  };
}

function upgradeRisk(older: Block): Block {
  const { PaymentContextCode: context, PaymentPurposeCode: purpose } = older;
  return {
    ...older,
    ContractPresentInidicator: undefined,
    ContractPresentIndicator: older.ContractPresentInidicator,
    PaymentContextCode: PAYMENT_CONTEXTS.includes(`${context}`) ? context : undefined,
    PaymentPurposeCode: /^[A-Z0-9]{4}$/.test(`${purpose}`) ? purpose : undefined,
  };
}
