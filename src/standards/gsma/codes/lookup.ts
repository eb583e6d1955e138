import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import { ifToPay, wasGranted } from "../../../engine/consents/consent.ts";
import type { Call } from "../call.ts";
import { businessRule, GsmaError, notAllowed } from "../errors.ts";
import { STANDARD } from "../settings.ts";
import type { TransactionBody, TransactionType } from "../transactions/schemas.ts";
import type { CodeBody } from "./schemas.ts";

/** A code exists from the moment that it is approved. */
export async function findCode(
  { services }: Call,
  accountIds: readonly string[],
  authorisationCode: string,
): Promise<PaymentConsent | undefined> {
  if (!/^[0-9]+$/.test(authorisationCode)) return undefined;
  const filter = { accountIds, standard: STANDARD, details: { kind: "code", authorisationCode } };
  const { items } = await services.engine.read.consents(filter, { limit: 1, offset: 0 });
  return ifToPay(items.find(wasGranted));
}

/** Checks the terms that never change. The engine checks the rest, and uses the code up, under its lock. */
export async function findCodeToRedeem(
  call: Call,
  debtorId: string,
  type: TransactionType,
  { oneTimeCode = "", subType }: TransactionBody,
): Promise<PaymentConsent> {
  const code = await findCode(call, [debtorId], oneTimeCode);
  if (!code)
    throw new GsmaError(notAllowed("The debit party has no such code"), {
      property: "oneTimeCode",
    });
  const { redemptionChannels: channels = [], redemptionTransactionTypes: uses = [] } =
    code.details as CodeBody;
  const isChannel = ({ channelType }: (typeof channels)[number]): boolean =>
    channelType.toLowerCase() === call.channel?.toLowerCase();
  if (channels.length > 0 && !channels.some(isChannel)) {
    throw new GsmaError(notAllowed("The code is for another channel"), { property: "X-Channel" });
  }
  const isUse = ({
    transactionType,
    transactionSubtype = subType,
  }: (typeof uses)[number]): boolean => transactionType === type && transactionSubtype === subType;
  if (uses.length > 0 && !uses.some(isUse)) {
    throw new GsmaError(
      businessRule("TransactionTypeError", "The code is for another type of transaction"),
    );
  }
  return code;
}
