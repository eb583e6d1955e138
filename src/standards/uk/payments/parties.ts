import type { Consent } from "../../../engine/consents/consent.ts";
import { accountIdsOf } from "../../../engine/consents/consent.ts";
import type { Bank } from "../../../engine/payments/particulars.ts";
import type { NamedPayee, Payee } from "../../kit/payees.ts";
import { resolvePayee, UNKNOWN_BANK } from "../../kit/payees.ts";
import type { Base } from "../call.ts";
import { badRequest } from "../errors.ts";
import { type CashAccount, renderAccount, toIdentifier } from "../fields.ts";
import type { Initiation } from "./messages.ts";
import { toAddress } from "./particulars.ts";

/** The creditor that an `Initiation` or an `Instruction` at `path` names. */
export function toPayee(
  { services, version }: Base,
  { CreditorAccount: account, CreditorAgent: agent, CreditorPostalAddress }: Initiation,
  currency: string,
  path: "Data.Initiation" | "Data.Instruction" = "Data.Initiation",
): Promise<Payee> {
  const field = `${path}.CreditorAccount`;
  if (!account) throw badRequest("Field.Missing", field, "is required");
  const named: NamedPayee = {
    identifiers: [toIdentifier(account, version, field)],
    name: account.Name,
    secondaryId: account.SecondaryIdentification,
    address: toAddress(CreditorPostalAddress),
    bank: bankOf(agent),
    reach: "any_bank",
  };
  return resolvePayee(services, named, currency, {
    no_such_account: () => badRequest("Unsupported.AccountIdentifier", field, "matches no account"),
    other_bank: () =>
      badRequest("Field.Invalid", `${path}.CreditorAgent`, "is not the bank of CreditorAccount"),
    unknown_bank: () => badRequest("Field.Invalid", `${path}.CreditorAgent`, UNKNOWN_BANK),
    currency_not_held: () =>
      badRequest("Unsupported.Currency", field, `cannot receive ${currency}`),
  });
}

function bankOf({
  Identification: bic,
  Name: name,
}: Initiation["CreditorAgent"] = {}): Bank | undefined {
  return bic || name ? { bic, name } : undefined;
}

/** The account that the customer gave the consent on. */
export async function renderDebtor(
  { services, version }: Base,
  consent: Consent,
): Promise<CashAccount | undefined> {
  const account = await services.engine.read.find("account", accountIdsOf(consent)[0] ?? "");
  return account && renderAccount(account, version);
}
