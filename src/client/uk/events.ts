import { ApiError } from "../transport.ts";
import type { UkCall, UkSession } from "./session.ts";
import type { UkEvent, UkSubscription, UkSubscriptionRequest } from "./types.ts";

const PATH = "/event-subscriptions";

/** The client's one subscription, and the events that it brings. */
export class UkEvents {
  readonly #session: UkSession;
  readonly #clientId: string;
  readonly #as: string;

  constructor(session: UkSession, clientId: string, scope: string) {
    this.#session = session;
    this.#clientId = clientId;
    this.#as = scope;
  }

  async getSubscription(): Promise<UkSubscription | undefined> {
    return (await this.#call<{ EventSubscription?: UkSubscription[] }>("GET", PATH))
      .EventSubscription?.[0];
  }

  /** Makes the subscription, or replaces the one that there is. */
  subscribe(wanted: UkSubscriptionRequest = {}): Promise<UkSubscription> {
    return this.#put(wanted).catch((error: unknown) => {
      // A POST that is sent again after a lost answer meets the subscription that it made.
      if (error instanceof ApiError && error.status === 409) return this.#put(wanted);
      throw error;
    });
  }

  async unsubscribe(): Promise<void> {
    const own = await this.getSubscription();
    if (own) await this.#call("DELETE", `${PATH}/${own.EventSubscriptionId}`);
  }

  /** The events that wait. Each comes again until a later call names it in `acknowledged`. */
  async poll(acknowledged: readonly UkEvent[] = []): Promise<UkEvent[]> {
    const body = { returnImmediately: true, ack: acknowledged.map(({ jti }) => jti) };
    const { sets } = await this.#session.call<{ sets: Record<string, string> }>("POST", "/events", {
      as: this.#as,
      body,
    });
    return Promise.all(Object.values(sets).map((token) => this.verify(token)));
  }

  /** Takes the body of a callback. It throws unless the bank signed it for this client. */
  async verify(token: string): Promise<UkEvent> {
    const event = JSON.parse(await this.#session.verify(token));
    if (event.aud !== this.#clientId || !event.events)
      throw new Error("The token is not an event for this client");
    return event;
  }

  async #put(wanted: UkSubscriptionRequest): Promise<UkSubscription> {
    const { EventSubscriptionId } = (await this.getSubscription()) ?? {};
    const body = {
      Data: { Version: this.#session.version.slice(1), ...wanted, EventSubscriptionId },
    };
    return EventSubscriptionId
      ? this.#call("PUT", `${PATH}/${EventSubscriptionId}`, { body })
      : this.#call("POST", PATH, { body });
  }

  async #call<T>(method: string, path: string, call: Partial<UkCall> = {}): Promise<T> {
    const answer = await this.#session.call<{ Data: T } | undefined>(method, path, {
      as: this.#as,
      isSigned: true,
      ...call,
    });
    return answer?.Data as T;
  }
}
