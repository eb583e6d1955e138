import { type Account, covers } from "../../engine/accounts/account.ts";
import { directoryKey } from "../../engine/accounts/identifiers.ts";
import { priceOf } from "../../engine/pricing.ts";
import { type Client, isStrict } from "../../security/clients.ts";
import type { Operations } from "../kit/operations/operations.ts";
import { callOf } from "./call.ts";
import { BerlinError } from "./errors.ts";
import { findOwnAccount, withElectronicIban } from "./payments/accounts.ts";
import { toMoney } from "./payments/amounts.ts";
import { FundsRequest } from "./payments/schemas.ts";
import { STANDARD, settingsOf } from "./settings.ts";

export function fundsRoutes(api: Operations): void {
  api.add(
    "POST",
    "/funds-confirmations",
    { summary: "Ask whether an account holds an amount", body: FundsRequest },
    async (request) => {
      const { services, client } = callOf(request);
      const { engine, tariff } = services;
      const { amount, currency } = toMoney(request.body.instructedAmount, "instructedAmount");
      const named = request.body.account;
      const reference = isStrict(client) ? named : withElectronicIban(named);
      const account = await findOwnAccount(engine.read, reference, currency, "account");
      // An account that does not exist is answered alike, so that the service reveals none.
      if (!account || !isActivated(client, account)) {
        throw new BerlinError("NO_PIIS_ACTIVATION", "is not activated for this client", "account");
      }
      const price = priceOf(tariff, STANDARD, { amount, currency }, account.currency);
      if (!price) {
        throw new BerlinError(
          "PARAMETER_NOT_SUPPORTED",
          `cannot be exchanged to ${account.currency}`,
          "instructedAmount",
        );
      }
      return {
        fundsAvailable: covers(await engine.withBalance(account), price.amount),
      };
    },
  );
}

/** Implementation Guidelines, 10: the customer agrees with the bank, outside this interface. */
function isActivated(client: Client, { identifiers: { iban } }: Account): boolean {
  const keyOf = (value: string): string => directoryKey({ type: "iban", value });
  const listed = settingsOf(client).fundsAccounts?.map(keyOf);
  return (
    client.settings.trustedChannel ||
    (iban !== undefined && (listed?.includes(keyOf(iban)) ?? false))
  );
}
