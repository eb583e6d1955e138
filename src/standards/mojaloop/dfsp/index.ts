import type { Role } from "../flow/participant.ts";
import { agreementHandlers } from "./agreement.ts";
import { consentRequestHandlers } from "./consent-requests.ts";
import { consentHandlers } from "./consents.ts";
import { INCOMING, receiveTransfer, wakeIncoming } from "./incoming.ts";
import { LINK, wakeLink } from "./link.ts";
import { wakeTransaction } from "./outgoing.ts";
import { partyHandlers } from "./parties.ts";
import { quoteHandlers } from "./quotes.ts";
import { settleTransfer, takeNotification } from "./reported.ts";
import { requestHandlers } from "./requests.ts";
import { TRANSACTION } from "./transaction.ts";

/** A bank on the engine, as payer and as payee. It is the same behind any hub. */
export const dfsp: Role = {
  handlers: {
    ...partyHandlers,
    ...consentRequestHandlers,
    ...consentHandlers,
    ...requestHandlers,
    ...agreementHandlers,
    ...quoteHandlers,
    "POST /transfers": receiveTransfer,
    "PUT /transfers/:id": settleTransfer,
    "PATCH /transfers/:id": takeNotification,
    "PUT /transfers/:id/error": settleTransfer,
  },
  movesMoneyOn: ["PUT /transfers/:id", "PATCH /transfers/:id", "PUT /transfers/:id/error"],
  timers: { [LINK]: wakeLink, [TRANSACTION]: wakeTransaction, [INCOMING]: wakeIncoming },
};
