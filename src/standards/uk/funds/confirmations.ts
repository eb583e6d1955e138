import { Type } from "@sinclair/typebox";
import { covers } from "../../../engine/accounts/account.ts";
import { formatInstant } from "../../../engine/clock.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import { accountIdsOf } from "../../../engine/consents/consent.ts";
import type { Engine } from "../../../engine/engine.ts";
import { newId } from "../../../engine/ids.ts";
import { CLOSED } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import {
  type Base,
  checkVersion,
  consentOfToken,
  envelope,
  FUNDS_SCOPE,
  withToken,
} from "../call.ts";
import { badRequest } from "../errors.ts";
import { CurrencyAmount, Text, toMoney } from "../fields.ts";

const Data = Type.Object(
  { ConsentId: Text(128), Reference: Text(35), InstructedAmount: CurrencyAmount },
  CLOSED,
);
const body = Type.Object({ Data }, CLOSED);

export function fundsConfirmationRoutes(api: Operations, base: Base): void {
  const { engine } = base.services;
  const granted = withToken(api, base, FUNDS_SCOPE, "authorization code");

  granted.add(
    "POST",
    "/cbpii/funds-confirmations",
    { summary: "Confirm funds", body, answers: { 201: "Whether the funds are there" } },
    async (request, reply) => {
      const asked = request.body.Data;
      const consent = consentOfToken(request, asked.ConsentId, "Data.ConsentId");
      checkVersion(consent, base.version, "Data.ConsentId");
      const FundsAvailable = await hasFunds(engine, consent, asked.InstructedAmount);
      const id = newId();
      const answer = {
        FundsConfirmationId: id,
        CreationDateTime: formatInstant(engine.clock.now()),
        FundsAvailable,
        ...asked,
      };
      reply.code(201);
      return envelope(base, request, answer, id);
    },
  );
}

/** Whether the consent's account has the amount in `Data.InstructedAmount` available. */
export async function hasFunds(
  engine: Engine,
  consent: Consent,
  asked: CurrencyAmount,
): Promise<boolean> {
  const account = await engine.read.find("account", accountIdsOf(consent)[0] ?? "");
  if (!account || consent.status !== "active" || !(await engine.upholds(consent, account)))
    throw badRequest("Resource.InvalidConsentStatus", "Data.ConsentId", "is not authorised");
  if (asked.Currency !== account.currency)
    throw badRequest(
      "Unsupported.Currency",
      "Data.InstructedAmount.Currency",
      "must be the account's",
    );
  const { amount } = toMoney(asked, "Data.InstructedAmount");
  return covers(await engine.withBalance(account), amount);
}
