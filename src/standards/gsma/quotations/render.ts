import { formatInstant } from "../../../engine/clock.ts";
import { parseAmount } from "../../../engine/money.ts";
import type { Request } from "../../../engine/requests.ts";
import { detailsOf } from "../requests/state.ts";
import { renderDates, renderFee } from "../transactions/render.ts";
import type { Offer } from "./offer.ts";

export function offerOf(request: Request): Offer {
  return detailsOf(request).quotation as Offer;
}

export function renderQuotation(request: Request): object {
  const { asked, quotes, expiresAt } = offerOf(request);
  const { createdAt } = request;
  return {
    quotationReference: request.id,
    quotationStatus: "completed",
    ...asked,
    availableDeliveryMethod: "directtoaccount",
    quotes: quotes.map(({ creditorId: _, fees, ...quote }) => {
      const charged = Object.entries(fees).map(([type, fee]) =>
        renderFee(type, parseAmount(fee), asked.requestCurrency),
      );
      return {
        ...quote,
        sendingAmount: asked.requestAmount,
        sendingCurrency: asked.requestCurrency,
        fees: charged.length > 0 ? charged : undefined,
        deliveryMethod: "directtoaccount",
        quoteExpiryTime: formatInstant(expiresAt),
      };
    }),
    ...renderDates({ createdAt, updatedAt: createdAt }),
  };
}
