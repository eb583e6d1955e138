import { randomUUID } from "node:crypto";
import type { PendingAuthorization, Tokens } from "../oauth.ts";
import { UaeBaseClient } from "./base.ts";
import type {
  UaeDraftConsent,
  UaeDraftConsentRequest,
  UaeDraftEvent,
  UaeDraftPayment,
  UaeDraftPaymentRequest,
} from "./draft-types.ts";
import type { UaeOptions } from "./messages.ts";
import type { UaeConsentResource, UaeWebhook } from "./types.ts";

/** A third party of UAE Bank Service Initiation, 2024.03.11-draft1. */
export class UaeDraftClient extends UaeBaseClient<
  UaeConsentResource<UaeDraftConsent>,
  UaeDraftPayment,
  UaeDraftEvent
> {
  constructor(options: UaeOptions) {
    super(options, "2024.03.11-draft1");
  }

  /** Stages the consent. Send the customer to `url`, then call `completeAuthorization`. */
  beginAuthorization(
    Data: UaeDraftConsentRequest,
    Webhook?: UaeWebhook,
  ): Promise<PendingAuthorization> {
    return this.push({ Type: "PaymentConsent", Data, Subscription: Webhook && { Webhook } });
  }

  revokeConsent(id: string): Promise<void> {
    return this.patch(id, { Data: { ConsentStatus: "Revoked" } });
  }

  /** Store a key of your own first if the payment must be found again after a crash. */
  pay(
    tokens: Tokens,
    Data: UaeDraftPaymentRequest,
    key: string = randomUUID(),
  ): Promise<UaeDraftPayment> {
    return this.data({
      method: "POST",
      path: `${this.base}/payments`,
      message: { Data },
      tokens,
      key,
    });
  }

  async findPayment(key: string): Promise<UaeDraftPayment> {
    const { headers } = await this.send({ method: "HEAD", path: `${this.base}/payments`, key });
    return this.getPayment(headers.get("location")?.split("/").at(-1) ?? "");
  }
}
