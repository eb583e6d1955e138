import { Type } from "@sinclair/typebox";
import { covers } from "../../../engine/accounts/account.ts";
import { formatInstant } from "../../../engine/clock.ts";
import { newId } from "../../../engine/ids.ts";
import type { App } from "../../../http/app.ts";
import { CLOSED } from "../../../http/validation.ts";
import { accessOf, admit, type Base, checkVersion, envelope } from "../call.ts";
import { UkError } from "../errors.ts";
import { CurrencyAmount, Text, toMoney } from "../fields.ts";
import { FUNDS_SCOPE } from "./render.ts";

const Data = Type.Object(
  { ConsentId: Text(128), Reference: Text(35), InstructedAmount: CurrencyAmount },
  CLOSED,
);
const schema = { body: Type.Object({ Data }, CLOSED) };

export function fundsConfirmationRoutes(app: App, base: Base): void {
  const { engine } = base.services;
  const onRequest = admit(base, FUNDS_SCOPE, "authorization code");

  app.post("/cbpii/funds-confirmations", { onRequest, schema }, async (request, reply) => {
    const { consent } = accessOf(request);
    const asked = request.body.Data;
    if (consent?.id !== asked.ConsentId) {
      throw new UkError(
        403,
        "Resource.ConsentMismatch",
        "is not the consent of this token",
        "Data.ConsentId",
      );
    }
    checkVersion(consent, base.version, "Data.ConsentId");
    const account = await engine.read.find("account", consent.accountId ?? "");
    if (!account || consent.status !== "active") {
      throw new UkError(
        400,
        "Resource.InvalidConsentStatus",
        "is not authorised",
        "Data.ConsentId",
      );
    }
    if (asked.InstructedAmount.Currency !== account.currency) {
      throw new UkError(
        400,
        "Unsupported.Currency",
        "must be the account's",
        "Data.InstructedAmount.Currency",
      );
    }
    const { amount } = toMoney(asked.InstructedAmount, "Data.InstructedAmount");
    const id = newId();
    const answer = {
      FundsConfirmationId: id,
      CreationDateTime: formatInstant(engine.clock.now()),
      FundsAvailable: covers(await engine.withBalance(account), amount),
      ...asked,
    };
    reply.code(201);
    return envelope(base, request, answer, id);
  });
}
