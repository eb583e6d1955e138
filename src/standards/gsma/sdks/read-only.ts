import type { TObject, TProperties } from "@sinclair/typebox";
import { Identity, NewAccount } from "../accounts/schemas.ts";
import { Batch } from "../batches/schemas.ts";
import { BillPayment } from "../bills/schemas.ts";
import { Code } from "../codes/schemas.ts";
import { Link } from "../links/schemas.ts";
import { Mandate } from "../mandates/schemas.ts";
import { Quotation } from "../quotations/schemas.ts";
import { InternationalTransferInformation } from "../transactions/kyc.ts";
import { Reversal, Transaction, TransactionOfType } from "../transactions/schemas.ts";

const DATES = ["creationDate", "modificationDate", "dateCreated", "dateModified"];
const BLOCKING = ["recipientBlockingReason", "senderBlockingReason"];
const OF_TRANSACTION = [
  "transactionReference",
  "transactionStatus",
  "transactionReceipt",
  ...DATES,
];
const BALANCES = ["currentBalance", "availableBalance", "reservedBalance", "unclearedBalance"];

/**
 * What each resource has in the OpenAPI file's answers and not in its requests. A name counts for its
 * own resource alone: a transaction with a `mandateReference` is a mistake that must not be paid.
 */
const TABLE: readonly (readonly [TObject, readonly string[]])[] = [
  [Transaction, OF_TRANSACTION],
  [TransactionOfType, OF_TRANSACTION],
  [Reversal, OF_TRANSACTION],
  [InternationalTransferInformation, BLOCKING],
  [
    Batch,
    [
      ...["batchId", "processingFlag", "completedCount", "rejectionCount", "parsingSuccessCount"],
      ...["approvalDate", "completionDate", "completedDate", ...DATES],
    ],
  ],
  // Not `currency`: to ignore it would open the account in another one.
  [NewAccount, ["accountStatus", "accountSubStatus", "commissionEarned", ...BALANCES, ...DATES]],
  [Identity, ["identityId", "identityType", "identityStatus"]],
  [
    BillPayment,
    ["billPaymentStatus", "serviceProviderComment", "serviceProviderNotification", ...DATES],
  ],
  [Mandate, ["mandateReference", ...DATES]],
  [Link, ["linkReference", ...DATES]],
  [
    Quotation,
    [
      "quotationReference",
      "quotationStatus",
      "availableDeliveryMethod",
      "quotes",
      ...BLOCKING,
      ...DATES,
    ],
  ],
  [Code, ["authorisationCode", "codeState", ...DATES]],
];

// Making a schema optional copies it, and the copy shares its properties.
const byProperties = new Map(TABLE.map(([{ properties }, names]) => [properties, names]));

export function readOnlyNamesOf(properties: TProperties): readonly string[] {
  return byProperties.get(properties) ?? [];
}
