import type { Consent } from "../../engine/consents/consent.ts";
import type { ConsentFacts } from "../../prompts/facts.ts";
import type { Operations } from "../kit/operations/operations.ts";
import type { Base } from "./call.ts";
import { consentRoutes } from "./payments/consents.ts";
import { descriptionOf } from "./payments/messages.ts";
import { orderRoutes } from "./payments/orders.ts";
import { detailsOf } from "./payments/product.ts";
import { domesticPayment, scheduledPayment } from "./payments/single.ts";
import { standingOrder } from "./standing-orders/product.ts";
import { variableRecurringPayment } from "./vrp/product.ts";

const PRODUCTS = [domesticPayment, scheduledPayment, standingOrder, variableRecurringPayment];

export function paymentRoutes(api: Operations, base: Base): void {
  const mounts = PRODUCTS.map((product) => ({ ...base, product, prefix: "/pisp" }));
  // Where v3.1.9 has them. Later releases have them beside the other payments.
  if (base.version === "v3.1")
    mounts.push({ ...base, product: variableRecurringPayment, prefix: "/vrp" });
  for (const mount of mounts) {
    consentRoutes(api, mount);
    orderRoutes(api, mount);
    mount.product.moreRoutes?.(api, mount);
  }
}

export function describeConsent(consent: Consent): ConsentFacts {
  const product = PRODUCTS.find(({ name }) => name === consent.details.product);
  if (!product) return {};
  const { Initiation, ReadRefundAccount, ControlParameters } = detailsOf(consent).request.Data;
  const { CreditorAccount: payee } = Initiation;
  const { title, facts = [] } = product.describe(consent);
  const reference = descriptionOf(Initiation);
  const sharing = {
    label: { en: "Also shared", ar: "تتم أيضًا مشاركة" },
    value: { en: "Your account's name and number", ar: "اسم حسابك ورقمه" },
  };
  return {
    title,
    payees: payee ? [{ name: { en: payee.Name ?? "" }, account: payee.Identification }] : [],
    facts: [
      ...(reference
        ? [{ label: { en: "Reference", ar: "المرجع" }, value: { en: reference } }]
        : []),
      ...facts,
      ...(ReadRefundAccount === "Yes" || ControlParameters ? [sharing] : []),
    ],
  };
}
