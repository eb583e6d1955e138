import { randomUUID } from "node:crypto";
import type { PendingAuthorization, Tokens } from "../oauth.ts";
import type { Reply } from "../transport.ts";
import { UaeBaseClient } from "./base.ts";
import type { UaeOptions } from "./messages.ts";
import type { UaeConsentResource, UaeWebhook } from "./types.ts";
import type {
  UaeAccount,
  UaeConsent,
  UaeConsentRequest,
  UaeEvent,
  UaeFilePayment,
  UaeFilePaymentRequest,
  UaePayeeConfirmation,
  UaePayeeName,
  UaePayment,
  UaePaymentRequest,
} from "./v2-types.ts";

/** A third party of UAE Bank Service Initiation and Confirmation of Payee, v2.1. */
export class UaeClient extends UaeBaseClient<UaeConsentResource<UaeConsent>, UaePayment, UaeEvent> {
  constructor(options: UaeOptions) {
    super(options, "v2.1");
  }

  /** Stages the consent. Send the customer to `url`, then call `completeAuthorization`. */
  async beginAuthorization(
    consent: UaeConsentRequest,
    Webhook?: UaeWebhook,
  ): Promise<PendingAuthorization> {
    return this.push({
      type: "urn:openfinanceuae:service-initiation-consent:v2.1",
      consent: await this.#sealed(consent),
      subscription: Webhook && { Webhook },
    });
  }

  listConsents(baseConsentId: string): Promise<UaeConsentResource<UaeConsent>[]> {
    return this.call({
      method: "GET",
      path: `${this.base}/payment-consents?${new URLSearchParams({ baseConsentId })}`,
    });
  }

  revokeConsent(id: string, RevokedBy: "TPP" | "TPP.InitiatedByUser" = "TPP"): Promise<void> {
    return this.patch(id, { Data: { Status: "Revoked", RevokedBy } });
  }

  async getRefundAccount(consentId: string): Promise<UaeAccount> {
    const path = `${this.consentPath(consentId)}/refund`;
    return (await this.data<{ RefundAccount: UaeAccount }>({ method: "GET", path })).RefundAccount;
  }

  /** Store a key of your own first if the payment must be found again after a crash. */
  async pay(
    tokens: Tokens,
    payment: UaePaymentRequest,
    key: string = randomUUID(),
  ): Promise<UaePayment> {
    const message = { Data: await this.#sealed(payment) };
    return this.data({ method: "POST", path: `${this.base}/payments`, message, tokens, key });
  }

  async findPayment(key: string): Promise<UaePayment> {
    return this.getPayment(await this.#idByKey("payments", key));
  }

  /** Text is sent as UTF-8. */
  async uploadFile(consentId: string, body: string | Uint8Array): Promise<void> {
    const path = `${this.consentPath(consentId)}/file`;
    await this.send({
      method: "POST",
      path,
      body,
      key: randomUUID(),
      headers: { "content-type": "application/xml" },
    });
  }

  payFile(
    tokens: Tokens,
    Data: UaeFilePaymentRequest,
    key: string = randomUUID(),
  ): Promise<UaeFilePayment> {
    return this.data({
      method: "POST",
      path: `${this.base}/file-payments`,
      message: { Data },
      tokens,
      key,
    });
  }

  getFilePayment(id: string): Promise<UaeFilePayment> {
    return this.data({ method: "GET", path: this.#filePath(id) });
  }

  async findFilePayment(key: string): Promise<UaeFilePayment> {
    return this.getFilePayment(await this.#idByKey("file-payments", key));
  }

  async getFileReport(id: string): Promise<string> {
    return (
      await this.send({
        method: "GET",
        path: `${this.#filePath(id)}/report`,
        headers: { accept: "*/*" },
      })
    ).text;
  }

  /** Where the payee of an IBAN can be confirmed. */
  async discoverPayee(
    iban: string,
  ): Promise<{ DiscoveryEndpointUrl: string; ResourceServerUrl: string }> {
    return this.#dataIn(await this.#askAboutPayee("discovery", iban));
  }

  /** Undefined when the bank does not know the IBAN. */
  async confirmPayee(iban: string, Name: UaePayeeName): Promise<UaePayeeConfirmation | undefined> {
    const reply = await this.#askAboutPayee("confirmation", iban, Name);
    return reply.status === 204
      ? undefined
      : { ...(await this.#dataIn<UaePayeeConfirmation>(reply)), jws: reply.text };
  }

  #askAboutPayee(operation: string, Identification: string, Name?: UaePayeeName): Promise<Reply> {
    return this.send({
      method: "POST",
      path: `/open-finance/confirmation-of-payee/v2.1/${operation}`,
      message: { Data: { SchemeName: "IBAN", Identification, Name } },
      audience: this.options.issuer,
      scope: "confirmation-of-payee",
    });
  }

  async #dataIn<T>({ text }: Reply): Promise<T> {
    return (await this.messages.verify<{ Data: T }>(text, { audience: this.options.clientId }))
      .Data;
  }

  async #idByKey(resource: string, key: string): Promise<string> {
    const { Links } = await this.call<{ Links: { Self: string } }>({
      method: "GET",
      path: `${this.base}/${resource}`,
      key,
    });
    return Links.Self.slice(Links.Self.lastIndexOf("/") + 1);
  }

  #filePath(id: string): string {
    return `${this.base}/file-payments/${encodeURIComponent(id)}`;
  }

  async #sealed(fields: { PersonalIdentifiableInformation?: object }): Promise<object> {
    const { PersonalIdentifiableInformation: clear } = fields;
    return {
      ...fields,
      PersonalIdentifiableInformation: clear && (await this.messages.seal(clear)),
    };
  }
}
