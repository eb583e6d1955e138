export type Match = "Yes" | "Partial" | "No";

/** How the name that a payer gives compares with the account's. */
export function matchNames(given: string, held: string): Match {
  const [ours, theirs] = [wordsOf(held), wordsOf(given)];
  if (ours.length === 0 || theirs.length === 0) return "No";
  if (ours.join("") === theirs.join("")) return "Yes";
  const open = [...ours];
  const shared = theirs.filter((word) => {
    const index = open.includes(word)
      ? open.indexOf(word)
      : open.findIndex((own) => isNear(word, own));
    return index >= 0 && open.splice(index, 1).length > 0;
  });
  // Initials alone, or one word of a longer name, would let a client guess its way to the mask.
  const hasWord = shared.some((word) => word.length > 1);
  const longest = Math.max(ours.length, theirs.length);
  return hasWord && shared.length >= Math.min(2, longest) && shared.length * 2 >= longest
    ? "Partial"
    : "No";
}

/** Keeps the first letter of each word. */
export function maskName(name: string): string {
  return name.replace(/(?<=\S)\S/gu, "*");
}

/** Without case, punctuation, accents, Arabic vowel marks and the letters that are written alike. */
function wordsOf(name: string): string[] {
  const plain = name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\p{M}\p{Cf}ـ'’]/gu, "")
    .replaceAll("ى", "ي")
    .replaceAll("ة", "ه");
  return plain.match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** An initial, or the same but for one letter. */
function isNear(one: string, other: string): boolean {
  const [short, long] = one.length <= other.length ? [one, other] : [other, one];
  if (short.length === 1) return long.startsWith(short);
  if (long.length < 4) return false;
  let same = 0;
  while (same < short.length && short[same] === long[same]) same += 1;
  return [same, same + 1].some((from) => short.slice(from) === long.slice(same + 1));
}
