import type { OutboundRequest, TlsIdentity } from "../../delivery/sender.ts";
import type { Details } from "../../engine/details.ts";
import type { Notice } from "../../engine/events.ts";
import { isStrict } from "../../security/clients.ts";
import type { Services } from "../standard.ts";
import { followRevocation } from "./dfsp/consents.ts";
import { dfsp } from "./dfsp/index.ts";
import type { Role, Self } from "./flow/participant.ts";
import { type Network, Steps } from "./flow/steps.ts";
import { authService } from "./hub/auth-service.ts";
import { hub, stopsAtHub } from "./hub/index.ts";
import {
  AUTH_SERVICE,
  callbackUrlOf,
  OTHER_DFSP,
  readTlsIdentity,
  type Scheme,
  schemeOf,
  settingsOf,
} from "./settings.ts";
import { toFspiopError } from "./wire/errors.ts";
import { writeHeaders } from "./wire/headers.ts";
import { HUB_SIGNATURE, SIGNATURE, sign } from "./wire/jws.ts";
import {
  BASE,
  canonicalJson,
  type Fault,
  isRequest,
  type Message,
  methodOf,
  pathOf,
  refusal,
  STANDARD,
  statusOf,
  threadOf,
} from "./wire/message.ts";

type Hosted = Self & { readonly role: Role };
type Handler = (self: Self, received: Message) => Promise<void>;

/** What a notice holds: the message, and what to sign it as. */
interface Posted {
  readonly sent: Message;
  readonly isSigned: boolean;
  /** The sandbox hub adds its own signature for a DFSP, which trusts the hub and not each sender. */
  readonly isVouched: boolean;
}

/** Takes each message to its participant: one of this server's, a client of its hub, or an external switch. */
export class Switchboard implements Network {
  readonly scheme: Scheme;
  readonly #services: Services;
  readonly #steps: Steps;
  readonly #tls: TlsIdentity | undefined;
  readonly #hosted = new Map<string, Hosted>();

  constructor(services: Services) {
    const scheme = schemeOf(services);
    const steps = new Steps(services, this);
    const roles: [string, Role][] = [[scheme.dfspId, dfsp]];
    if (scheme.hasHub)
      roles.unshift([OTHER_DFSP, dfsp], [AUTH_SERVICE, authService], [scheme.hubId, hub]);
    for (const [id, role] of roles) this.#hosted.set(id, { id, role, services, scheme, steps });
    this.scheme = scheme;
    this.#services = services;
    this.#steps = steps;
    this.#tls = scheme.hasHub ? undefined : readTlsIdentity(services);
  }

  hosts(id: string): boolean {
    return this.#hosted.has(id);
  }

  participant(id: string): Hosted {
    const hosted = this.#hosted.get(id);
    if (!hosted) throw new Error(`This server no longer is the Mojaloop participant ${id}`);
    return hosted;
  }

  /** Resolves once the message, or all that follows from it, is on disk. */
  async receive(received: Message): Promise<void> {
    const self = this.#recipientOf(received);
    if (!self) return this.#steps.send(received);
    const handler = self.role.handlers[received.operation] as Handler | undefined;
    if (handler) return handler(self, received);
    const fault: Fault = ["2002", `${self.id} does not serve this request`];
    if (isRequest(received.operation)) await this.#steps.send(refusal(received, fault, self.id));
  }

  async route(sent: Message): Promise<{ notice?: Notice; task?: Details }> {
    const { hasHub, hubId, hubUrl } = this.scheme;
    if (hasHub && this.#recipientOf(sent)) return { task: { deliver: sent } };
    const clientId = hasHub ? sent.destination : hubId;
    const client = hasHub ? await this.#services.clients.findEnabled(clientId) : undefined;
    const base = hubUrl ?? callbackUrlOf(client);
    if (!base) {
      const fault: Fault = ["3201", "FSPIOP-Destination is not a participant of this hub"];
      return isRequest(sent.operation) ? this.route(refusal(sent, fault, hubId)) : {};
    }
    const { role, signCallbacks = !client || isStrict(client) } = settingsOf(client);
    const message = { sent, isSigned: signCallbacks, isVouched: role === "dfsp" } satisfies Posted;
    const address = base.replace(/\/+$/, "") + pathOf(sent);
    return {
      notice: { standard: STANDARD, clientId, resourceId: threadOf(sent), address, message },
    };
  }

  async perform({ deliver, wake, timerId, revoked }: Details): Promise<void> {
    if (deliver) return this.#deliver(deliver as Message);
    if (revoked) {
      const { dfspId, consentId } = revoked as { dfspId: string; consentId: string };
      return followRevocation(this.participant(dfspId), consentId);
    }
    const [id = "", kind = ""] = `${wake}`.split(" ");
    const self = this.participant(id);
    return this.#steps.wake(`${wake}`, `${timerId}`, (state) =>
      self.role.timers[kind]?.(self, state as never),
    );
  }

  async format({ message }: Notice): Promise<OutboundRequest> {
    const { sent, isSigned, isVouched } = message as unknown as Posted;
    const { original, destination } = sent;
    const [method, path] = [methodOf(sent.operation), pathOf(sent)];
    const headers = original
      ? { ...original.headers, "fspiop-destination": destination }
      : writeHeaders(sent);
    const body = original ? original.body : sent.body && canonicalJson(sent.body);
    const request: OutboundRequest & { headers: Record<string, string> } = {
      method,
      headers,
      body,
      tls: this.#tls,
    };
    const names = [
      ...(isSigned && !original ? [SIGNATURE] : []),
      ...(isVouched ? [HUB_SIGNATURE] : []),
    ];
    if (names.length === 0) return request;

    const { signing } = await this.#services.keys.of(STANDARD);
    const signature = await sign({ ...request, path }, signing.privateKey);
    for (const name of names) request.headers[name] = signature;
    if (!original) Object.assign(headers, { "fspiop-uri": path, "fspiop-http-method": method });
    return request;
  }

  /** A message between two of this server's participants needs no HTTP, and is logged as if it did. */
  async #deliver(sent: Message): Promise<void> {
    const { operation, source, id, thread, body } = sent;
    const sender = sent.isCleared ? this.scheme.hubId : source;
    const report = this.#services.recordMessage?.({
      method: methodOf(operation),
      url: BASE + pathOf(sent),
      headers: writeHeaders(sent),
      body: body && JSON.stringify(body),
      between: [sender, `${this.#recipientOf(sent)?.id}`],
      notes: { clientId: source, ids: [id, thread] },
    });
    try {
      await this.receive(sent);
      report?.(statusOf(operation));
    } catch (error) {
      report?.(toFspiopError(error).status);
      throw error;
    }
  }

  #recipientOf(sent: Message): Hosted | undefined {
    const { hasHub, hubId } = this.scheme;
    return this.#hosted.get(hasHub && stopsAtHub(hubId, sent) ? hubId : sent.destination);
  }
}
