import { accountIdsOf } from "../../engine/consents/consent.ts";
import type { Reader } from "../../engine/storage.ts";
import { isUuid } from "../../http/validation.ts";
import type { Standard } from "../../standards/kit/standard.ts";
import { concernsAny, type Fault } from "./fault.ts";

const MAX_LOOKUPS = 20;

/** What it takes to find the record behind an id that a client gave. */
export interface Lookup {
  readonly read: Reader;
  readonly standards: readonly Standard[];
}

/** Every text in a message that could be an identifier. */
export function wordsOf(value: unknown): string[] {
  if (typeof value === "string") return [value];
  if (Buffer.isBuffer(value)) return value.toString().split(/["<>]/);
  if (typeof value !== "object" || value === null) return [];
  // An amount of 1 is not the account 1.
  return Object.entries(value).flatMap(([key, each]) =>
    /amount$/i.test(key) ? [] : wordsOf(each),
  );
}

/** Whether the words name the fault's account, or a consent or payment on it. */
export async function mentionsAccount(
  { read, standards }: Lookup,
  fault: Fault,
  words: readonly string[],
): Promise<boolean> {
  const names = [...(fault.accountNames ?? []), ...(fault.accountIds ?? [])].map(plain);
  if (words.some((word) => names.includes(plain(word)))) return true;
  // A client's own id for a consent may have a prefix.
  const named = [...new Set(words.filter((word) => isUuid(word.slice(-36))))].slice(0, MAX_LOOKUPS);
  const ids = named.flatMap((id) => [
    id,
    ...standards.flatMap(({ engineIdOf }) => engineIdOf?.(id) ?? []),
  ]);
  const behind = await Promise.all(ids.map((id) => accountsBehind(read, id.toLowerCase())));
  return concernsAny(fault, behind.flat());
}

async function accountsBehind(read: Reader, id: string): Promise<(string | undefined)[]> {
  const subjectId = (await read.find("request", id))?.subjectId ?? id;
  const [payment, consent] = await Promise.all([
    read.find("payment", subjectId),
    read.find("consent", subjectId),
  ]);
  const given = consent ? accountIdsOf(consent) : [];
  const choices = given.length > 0 ? given : (consent?.accountChoices ?? []);
  return [payment?.debtorId, payment?.creditorId, ...choices];
}

/** Standards differ over the plus of a telephone number, and over spaces and case in an IBAN. */
function plain(word: string): string {
  return word.replace(/^\+| /g, "").toLowerCase();
}
