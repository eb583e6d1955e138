import type { Details } from "../../engine/details.ts";
import type { Finding } from "../../http/explain.ts";
import type { Client } from "../../security/clients.ts";
import type { Host } from "../kit/host.ts";
import { followRevocation } from "./dfsp/consents.ts";
import { dfsp } from "./dfsp/index.ts";
import { followOperator } from "./dfsp/reported.ts";
import type { Role, Self } from "./flow/participant.ts";
import type { Steps } from "./flow/steps.ts";
import { type Network, type Passage, type Posting, Turns } from "./flow/turns.ts";
import { authService } from "./hub/auth-service.ts";
import { hub, stopsAtHub } from "./hub/index.ts";
import { Outbound } from "./outbound.ts";
import { AUTH_SERVICE, OTHER_DFSP, type Scheme, schemeOf } from "./settings.ts";
import { toFspiopError } from "./wire/errors.ts";
import { writeHeaders } from "./wire/headers.ts";
import {
  BASE,
  type Fault,
  isRequest,
  type Message,
  methodOf,
  pathOf,
  refusal,
  statusOf,
} from "./wire/message.ts";

type Hosted = Self & { readonly role: Role };
type Handler = (self: Self, received: Message) => Promise<void>;

/** Takes each message to its participant: one of this server's, a client of its hub, or an external switch. */
export class Switchboard implements Network {
  readonly scheme: Scheme;
  readonly outbound: Outbound;
  readonly #services: Host;
  readonly #turns: Turns;
  readonly #roles: Map<string, Role>;

  constructor(services: Host) {
    const scheme = schemeOf(services);
    this.scheme = scheme;
    this.outbound = new Outbound(services, scheme, (bounce) => this.receive(bounce, undefined));
    this.#services = services;
    this.#turns = new Turns(services, this);
    this.#roles = new Map([[scheme.dfspId, dfsp]]);
    if (scheme.hasHub)
      this.#roles.set(OTHER_DFSP, dfsp).set(AUTH_SERVICE, authService).set(scheme.hubId, hub);
  }

  hosts(id: string): boolean {
    return this.#roles.has(id);
  }

  /** Takes a turn as one of this server's participants. */
  act<T>(id: string, work: (self: Self) => Promise<T>): Promise<T> {
    return this.#turns.run((steps) => work(this.#participant(steps, id)));
  }

  /** Resolves once what follows from the message is on disk, with the check that it failed, if any. */
  receive(received: Message, sender: Client | undefined): Promise<Finding | undefined> {
    return this.#turns.run(async (steps) => {
      await this.#handle(steps, received);
      return steps.finding;
    }, sender);
  }

  runJob(task: Details): Promise<void> {
    return this.#turns.runJob(task);
  }

  passageOf(sent: Message): Passage {
    const role = this.scheme.hasHub ? this.#roles.get(this.#recipientOf(sent)) : undefined;
    if (!role) return "callback";
    return role.movesMoneyOn?.includes(sent.operation) ? "next turn" : "this turn";
  }

  post(steps: Steps, sent: Message): Promise<Posting> {
    return this.outbound.post(steps, sent);
  }

  async perform(steps: Steps, task: Details): Promise<void> {
    const { deliver, wake, timerId, revoked, reported } = task;
    if (deliver) return this.#deliver(steps, deliver as Message);
    if (revoked) {
      const { dfspId, consentId } = revoked as { dfspId: string; consentId: string };
      return followRevocation(this.#participant(steps, dfspId), consentId);
    }
    if (reported) {
      for (const [id, role] of this.#roles) {
        if (role === dfsp) await followOperator(this.#participant(steps, id), `${reported}`);
      }
      return;
    }
    const [id = "", kind = ""] = `${wake}`.split(" ");
    const self = this.#participant(steps, id);
    return steps.wake(`${wake}`, `${timerId}`, (state) =>
      self.role.timers[kind]?.(self, state as never),
    );
  }

  /** A message between two of this server's participants needs no HTTP, and is logged as if it did. */
  async #deliver(steps: Steps, sent: Message): Promise<void> {
    const { operation, source, id, thread, body } = sent;
    const sender = sent.isCleared ? this.scheme.hubId : source;
    const report = this.#services.recordMessage?.({
      method: methodOf(operation),
      url: BASE + pathOf(sent),
      headers: writeHeaders(sent),
      body: body && JSON.stringify(body),
      between: [sender, this.#recipientOf(sent)],
      notes: { clientId: source, ids: [id, thread] },
    });
    try {
      await this.#handle(steps, sent);
      steps.whenWritten.push(() => report?.(statusOf(operation)));
    } catch (error) {
      report?.(toFspiopError(error).status);
      throw error;
    }
  }

  async #handle(steps: Steps, received: Message): Promise<void> {
    const id = this.#recipientOf(received);
    if (!this.hosts(id)) return steps.send(received);
    const self = this.#participant(steps, id);
    const handler = self.role.handlers[received.operation] as Handler | undefined;
    if (handler) return handler(self, received);
    const fault: Fault = ["2002", `${id} does not serve this request`];
    if (isRequest(received.operation)) steps.send(refusal(received, fault, id));
  }

  #participant(steps: Steps, id: string): Hosted {
    const role = this.#roles.get(id);
    if (!role) throw new Error(`This server no longer is the Mojaloop participant ${id}`);
    return { id, role, services: this.#services, scheme: this.scheme, steps };
  }

  #recipientOf(sent: Message): string {
    const { hasHub, hubId } = this.scheme;
    return hasHub && stopsAtHub(hubId, sent) ? hubId : sent.destination;
  }
}
