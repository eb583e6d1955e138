import { MODIFIED } from "./errors.ts";
import { digestOf, type Message, refusal } from "./message.ts";

/** A request with a known id is answered again only if its sender and its body are the first one's. */
export function answerResend(
  request: Message,
  first: { readonly source: string; readonly digest: string },
  answer: Message,
): { send: Message[] } {
  const isSame = first.source === request.source && first.digest === digestOf(request.body);
  return { send: [isSame ? answer : refusal(request, MODIFIED)] };
}
