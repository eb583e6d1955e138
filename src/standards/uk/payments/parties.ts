import { systemAccountId } from "../../../engine/accounts/account.ts";
import { findAccounts, inCurrency } from "../../../engine/accounts/directory.ts";
import { directoryKey } from "../../../engine/accounts/identifiers.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Base } from "../call.ts";
import { badRequest } from "../errors.ts";
import { type CashAccount, renderAccount, toIdentifier } from "../fields.ts";

export interface Creditor {
  readonly creditorId: string;
  readonly creditorKey: string;
  readonly creditorName?: string;
}

/** An account that is unknown here is at another bank, and is paid through the clearing account. */
export async function toCreditor(
  { services, version }: Base,
  account: CashAccount,
  currency: string,
  path = "Data.Initiation.CreditorAccount",
): Promise<Creditor> {
  const identifier = toIdentifier(account, version, path);
  const accounts = await findAccounts(services.engine.read, [identifier]);
  const creditorId =
    accounts.length > 0
      ? inCurrency(accounts, currency)?.id
      : systemAccountId("clearing", currency);
  if (!creditorId) throw badRequest("Unsupported.Currency", path, `cannot receive ${currency}`);
  return { creditorId, creditorKey: directoryKey(identifier), creditorName: account.Name };
}

/** The terms that allow no other creditor. */
export function onlyTo({
  creditorId,
  creditorKey,
}: Creditor): Pick<Consent, "creditorIds" | "creditorKeys"> {
  return { creditorIds: [creditorId], creditorKeys: [creditorKey] };
}

/** The account that the customer gave the consent on. */
export async function renderDebtor(
  { services, version }: Base,
  { accountId = "" }: Consent,
): Promise<CashAccount | undefined> {
  const account = await services.engine.read.find("account", accountId);
  return account && renderAccount(account, version);
}
