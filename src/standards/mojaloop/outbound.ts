import type { Answer } from "../../delivery/answer.ts";
import type { OutboundRequest, TlsIdentity } from "../../delivery/sender.ts";
import type { Notice } from "../../engine/events.ts";
import { isStrict } from "../../security/clients.ts";
import type { Host } from "../kit/host.ts";
import { findClient } from "./flow/participant.ts";
import type { Steps } from "./flow/steps.ts";
import type { Posting } from "./flow/turns.ts";
import { callbackUrlOf, readTlsIdentity, type Scheme, settingsOf } from "./settings.ts";
import { writeHeaders } from "./wire/headers.ts";
import { HUB_SIGNATURE, SIGNATURE, sign } from "./wire/jws.ts";
import {
  canonicalJson,
  type Fault,
  isRequest,
  type Message,
  methodOf,
  pathOf,
  refusal,
  STANDARD,
  threadOf,
} from "./wire/message.ts";

/** These refuse the message itself, so sending it again cannot help (FSPIOP 3.2.4). */
const FINAL_STATUSES = [400, 406, 413, 415];

/** Hands an error callback to the participant of this server that it is for. */
type Bounce = (error: Message) => Promise<unknown>;

/** What a notice holds: the message, and what to sign it as. */
interface Posted {
  readonly sent: Message;
  readonly isSigned: boolean;
  /** The sandbox hub adds its own signature for a DFSP, which trusts the hub and not each sender. */
  readonly isVouched: boolean;
}

/** The messages that leave this server: for a client of its hub, or for an external switch. */
export class Outbound {
  readonly #services: Host;
  readonly #scheme: Scheme;
  readonly #tls: TlsIdentity | undefined;
  readonly #bounce: Bounce;

  constructor(services: Host, scheme: Scheme, bounce: Bounce) {
    this.#bounce = bounce;
    this.#services = services;
    this.#scheme = scheme;
    this.#tls = scheme.hasHub ? undefined : readTlsIdentity(services);
  }

  async post(steps: Steps, sent: Message): Promise<Posting> {
    const { hasHub, hubId, hubUrl } = this.#scheme;
    const clientId = hasHub ? sent.destination : hubId;
    const client = hasHub
      ? await findClient({ services: this.#services, steps }, clientId)
      : undefined;
    const base = hubUrl ?? (client?.settings.disabled ? undefined : callbackUrlOf(client));
    if (!base) {
      const fault: Fault = ["3201", "FSPIOP-Destination is not a participant of this hub"];
      return hasHub && isRequest(sent.operation) ? { bounce: refusal(sent, fault, hubId) } : {};
    }
    const { role, signCallbacks = !client || isStrict(client) } = settingsOf(client);
    const message = { sent, isSigned: signCallbacks, isVouched: role === "dfsp" } satisfies Posted;
    const address = base.replace(/\/+$/, "") + pathOf(sent);
    return {
      notice: { standard: STANDARD, clientId, resourceId: threadOf(sent), address, message },
    };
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
      takeRefusal: (answer, attempt) => this.#takeRefusal(sent, answer, attempt),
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

  /** A refused message is given up, because the rest of its thread waits behind it. */
  async #takeRefusal(sent: Message, { status, body }: Answer, attempt: number): Promise<boolean> {
    const { hasHub, hubId } = this.#scheme;
    const { operation, original } = sent;
    // The sandbox's hub tries its clients again. Of their refusals, only that of a quote has no
    // short deadline behind it.
    const isOwnQuote = operation === "POST /quotes" && !original;
    if (!FINAL_STATUSES.includes(status) || (hasHub && !isOwnQuote)) return false;
    // The switch may have the transfer from an earlier attempt, or says that it has (3106).
    const mayHaveArrived =
      operation === "POST /transfers" && (attempt > 1 || /"errorCode"\s*:\s*"3106"/.test(body));
    if (methodOf(operation) === "POST" && !mayHaveArrived) {
      await this.#bounce(refusal(sent, ["3100", `The request got HTTP ${status}`], hubId));
    }
    return true;
  }
}
