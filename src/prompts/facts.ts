import type { Instant } from "../engine/clock.ts";
import type { Consent } from "../engine/consents/consent.ts";
import type { Money } from "../engine/money.ts";
import type { Order } from "../engine/orders/order.ts";

/** Text in English and, where there is some, in Arabic. */
export interface Wording {
  readonly en: string;
  readonly ar?: string;
}

/** What a standard adds to the page for one of its consents. The limits come from the engine. */
export interface ConsentFacts {
  /** The kind of consent, such as "Fixed recurring payment". */
  readonly title?: Wording;
  readonly payees?: readonly {
    readonly name: Wording;
    readonly tradingName?: Wording;
    readonly account?: string;
    readonly amount?: Money;
  }[];
  readonly facts?: readonly {
    readonly label: Wording;
    readonly value: Wording | Money | { readonly day: Instant };
  }[];
}

/** A consent that authorises an order comes with it, unless only the title is wanted. */
export type DescribeConsent = (consent: Consent, order?: Order) => ConsentFacts;
