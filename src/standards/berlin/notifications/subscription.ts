import type { FastifyReply } from "fastify";
import { header } from "../../../http/headers.ts";
import { Problem } from "../../../http/problem.ts";
import { isWithinDomain } from "../access/domains.ts";
import type { Call } from "../call.ts";

const URI = "TPP-Notification-URI";
const CONTENT = "TPP-Notification-Content-Preferred";
const TOPICS = ["SCA", "PROCESS", "LAST"];

export type Subscription = { readonly address: string; readonly topics: readonly string[] };

/** Undefined when none is asked for, or the address lies outside the certificate's domain. */
export function readSubscription({
  services,
  request,
  certificate,
}: Call): Subscription | undefined {
  const [uri, content] = [header(request, URI), header(request, CONTENT) || "status=SCA,PROCESS"];
  const topics = /^status\s*=\s*(.*)$/i
    .exec(content)?.[1]
    ?.split(",")
    .map((each) => each.trim());
  if (!topics?.every((topic, index) => TOPICS.includes(topic) && topics.indexOf(topic) === index)) {
    throw new Problem(
      "malformed",
      "must be status= and any of SCA, PROCESS and LAST, once each",
      CONTENT,
    );
  }
  if (!uri) return undefined;
  // The standard's own examples have no scheme.
  const address = /^[\w-]+(\.[\w-]+)+(:\d+)?\//.test(uri) ? `https://${uri}` : uri;
  const fault = services.addresses.findFault(address);
  if (fault) throw new Problem("malformed", fault, URI);
  return certificate && !isWithinDomain(certificate, address) ? undefined : { address, topics };
}

export function answerSubscription(call: Call, reply: FastifyReply): void {
  if (!header(call.request, URI)) return;
  const subscription = readSubscription(call);
  reply.header("ASPSP-Notification-Support", `${subscription !== undefined}`);
  if (subscription) reply.header("ASPSP-Notification-Content", `status=${subscription.topics}`);
}
