import { createHmac, randomInt, randomUUID } from "node:crypto";
import type { Logger } from "pino";
import type { Sender } from "../delivery/sender.ts";
import { Problem } from "../http/problem.ts";
import { CODE_LENGTH, type CodeChannel } from "../security/one-time-codes.ts";

const LIFETIME_SECONDS = 300;
const MAX_OUTSTANDING = 10;
const TIMEOUT_MS = 5000;
const BASE64_PREFIX = "whsec_";

export interface CodeWebhook {
  readonly url: string;
  readonly secret: string;
}

/**
 * Hands random codes to the provider, which texts or mails them. They bypass the queue of
 * callbacks: a code is of no use later, and must not rest in the delivery log.
 */
export function webhookCodes(webhook: CodeWebhook, sender: Sender, log: Logger): CodeChannel {
  return {
    lifetimeSeconds: LIFETIME_SECONDS,
    maxOutstanding: MAX_OUTSTANDING,
    newCode: () => `${randomInt(10 ** CODE_LENGTH)}`.padStart(CODE_LENGTH, "0"),
    async deliver(code, { customerId, clientId, purpose, details = {} }) {
      const expiresAt = new Date(Date.now() + LIFETIME_SECONDS * 1000).toISOString();
      const data = { customerId, code, expiresAt, purpose, clientId, details };
      const timestamp = new Date().toISOString();
      const body = JSON.stringify({ type: "one_time_code", timestamp, data });
      const request = { method: "POST", headers: sign(body, webhook.secret), body } as const;
      try {
        const { status } = await sender.send(webhook.url, request, AbortSignal.timeout(TIMEOUT_MS));
        if (status >= 300) throw new Error(`the answer was ${status}`);
      } catch (error) {
        log.error({ reason: (error as Error).message }, "the code webhook failed");
        throw new Problem("unavailable", "The one-time code could not be sent");
      }
    },
  };
}

/** The headers of the Standard Webhooks specification, for which most languages have a verifier. */
function sign(body: string, secret: string): Record<string, string> {
  const [id, seconds] = [randomUUID(), Math.floor(Date.now() / 1000)];
  const key = secret.startsWith(BASE64_PREFIX)
    ? Buffer.from(secret.slice(BASE64_PREFIX.length), "base64")
    : secret;
  const signature = createHmac("sha256", key).update(`${id}.${seconds}.${body}`).digest("base64");
  return {
    "content-type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": `${seconds}`,
    "webhook-signature": `v1,${signature}`,
  };
}
