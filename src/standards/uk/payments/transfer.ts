import type { Consent } from "../../../engine/consents/consent.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { TransferFacts } from "../../kit/standard.ts";
import { detailsOf } from "./product.ts";

type Identified = { readonly EndToEndIdentification?: string } | undefined;

/** A variable recurring payment has an id of its own, and any other has its consent's. */
export function describeTransfer(payment: Payment, consent: Consent | undefined): TransferFacts {
  const agreed = consent && detailsOf(consent).request.Data.Initiation;
  return {
    endToEndId: ((payment.details.Instruction ?? agreed) as Identified)?.EndToEndIdentification,
  };
}
