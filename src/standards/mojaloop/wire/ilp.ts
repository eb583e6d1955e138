import { hash, randomBytes } from "node:crypto";
import { type Money, minorUnit } from "../../../engine/money.ts";

/** An ILP packet counts minor units in 64 bits. */
const MAX_UNITS = 2n ** 64n - 1n;

let codec: Promise<typeof import("ilp-packet")> | undefined;

/** At first use, for a quick start, and only once, because even a repeated `import()` is slow. */
function loadCodec(): NonNullable<typeof codec> {
  codec ??= import("ilp-packet");
  return codec;
}

export function newFulfilment(): string {
  return randomBytes(32).toString("base64url");
}

/** FSPIOP 6.5.1.2: the condition is the hash of the fulfilment. */
export function conditionOf(fulfilment: string): string {
  return hash("sha256", Buffer.from(fulfilment, "base64url"), "base64url");
}

export function fitsPacket({ amount, currency }: Money): boolean {
  return amount / minorUnit(currency) <= MAX_UNITS;
}

/** FSPIOP 4.5: an ILP payment whose data is the transaction, encoded as Mojaloop's SDK reads it. */
export async function writePacket(
  { amount, currency }: Money,
  address: readonly string[],
  transaction: object,
): Promise<string> {
  const { serializeIlpPayment } = await loadCodec();
  return serializeIlpPayment({
    amount: `${amount / minorUnit(currency)}`,
    account: ["g", ...address.map((part) => part.toLowerCase().replace(/[^\w~-]/g, "_"))].join("."),
    data: Buffer.from(Buffer.from(JSON.stringify(transaction)).toString("base64url")),
  }).toString("base64url");
}

/** The quote that a packet claims to come from. */
export async function readQuoteId(packet: string): Promise<string | undefined> {
  const { deserializeIlpPayment } = await loadCodec();
  try {
    const { data } = deserializeIlpPayment(Buffer.from(packet, "base64url"));
    const { quoteId } = JSON.parse(Buffer.from(data.toString(), "base64url").toString());
    return /^[\da-f-]{36}$/.test(quoteId) ? quoteId : undefined;
  } catch {
    return undefined;
  }
}
