import type { Instant } from "../engine/clock.ts";
import type { Details } from "../engine/details.ts";

/** Abandoned: the customer left, or was not someone who could answer. The consent is untouched. */
export type PromptOutcome = "approved" | "declined" | "abandoned" | "expired";

/** One occasion on which staged consents are put to a customer, after a redirect or on another device. */
export interface NewPrompt {
  /** Chooses the handler that is told of the outcome. */
  readonly kind: string;
  readonly clientId: string;
  /** One answer counts for all of them. A consent that is in force is only confirmed. */
  readonly consentIds: readonly string[];
  /** Asks to revoke the consents instead: see the engine's `Answer`. */
  readonly revocationRound?: string;
  /** The only customer who may answer. */
  readonly customerId?: string;
  /** Waits in the customer's list, where a redirect would have led straight to it. */
  readonly isDecoupled?: boolean;
  /** An approval is only passed to the handler, whose standard casts it once the client confirms. */
  readonly isProvisional?: boolean;
  /** The client's words, which the customer can compare with those on the other device. */
  readonly note?: string;
  readonly language?: string;
  /** Set where the answer redirects to a client, which the page's policy must then allow. */
  readonly returnOrigins?: readonly string[];
  /** A cookie, by name and hash, that only the browser which began the request has. */
  readonly browser?: { readonly cookie: string; readonly hash: string };
  /** The handler's own data. */
  readonly details: Details;
  readonly deadline: Instant;
}

export interface Prompt extends NewPrompt {
  readonly id: string;
  readonly outcome?: PromptOutcome;
  /** Where the browser was sent at the end. */
  readonly redirect?: string;
}

export type Conclusion =
  | { readonly outcome: "approved" | "declined"; readonly customerId: string }
  | { readonly outcome: "abandoned" | "expired" };

/**
 * Acts on an outcome, and returns where to send the browser, if anywhere. The engine has counted
 * the answer by then. After a crash it is called again, so it must be repeatable.
 */
export type PromptHandler = (prompt: Prompt, conclusion: Conclusion) => Promise<string | undefined>;

export const PROMPT_PATH = "/customer/requests";

export function pathOf({ id }: Pick<Prompt, "id">): string {
  return `${PROMPT_PATH}/${id}`;
}
