import type { Role, Self } from "../flow/participant.ts";
import { agreementHandlers } from "./agreement.ts";
import { consentRequestHandlers } from "./consent-requests.ts";
import { consentHandlers } from "./consents.ts";
import { INCOMING, receiveTransfer, settleIncoming, wakeIncoming } from "./incoming.ts";
import { LINK, wakeLink } from "./link.ts";
import type { TransferNews } from "./money.ts";
import { settleOutgoing, wakeTransaction } from "./outgoing.ts";
import { partyHandlers } from "./parties.ts";
import { quoteHandlers } from "./quotes.ts";
import { requestHandlers } from "./requests.ts";
import { TRANSACTION } from "./transaction.ts";

/** A DFSP may be a transfer's payer, its payee or both. The PISP is told once both are booked. */
async function settleTransfer(self: Self, news: TransferNews): Promise<void> {
  await Promise.all([settleIncoming(self, news), settleOutgoing(self, news)]);
}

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
    "PATCH /transfers/:id": settleIncoming,
    "PUT /transfers/:id/error": settleTransfer,
  },
  movesMoneyOn: ["PUT /transfers/:id", "PATCH /transfers/:id", "PUT /transfers/:id/error"],
  timers: { [LINK]: wakeLink, [TRANSACTION]: wakeTransaction, [INCOMING]: wakeIncoming },
};
