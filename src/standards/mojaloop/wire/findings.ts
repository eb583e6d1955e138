import type { Finding } from "../../../http/explain.ts";
import type { Message } from "./message.ts";

const findings = new WeakMap<Message, Finding>();

/** For the traffic log: a message may be accepted with a 2xx and still fail a check. */
export function explainRefusal(received: Message, finding: Finding): void {
  findings.set(received, finding);
}

export function findingOf(received: Message): Finding | undefined {
  return findings.get(received);
}
