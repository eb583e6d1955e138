/** The known name that is most like the given one. Case and punctuation do not count. */
export function nearestName(given: string, known: readonly string[]): string | undefined {
  const scored = known.map((name) => ({ name, slips: countSlips(given, name) }));
  return scored.sort((one, other) => one.slips - other.slips)[0]?.name;
}

/** The known name, if there is one, of which the given one can only be a misspelling. */
export function misspeltName(given: string, known: readonly string[]): string | undefined {
  const name = nearestName(given, known);
  if (name === undefined) return undefined;
  const [typed, meant] = [lettersOf(given), lettersOf(name)];
  const slips = countSlips(given, name);
  if (meant.length >= 6) return slips <= (meant.length < 12 ? 1 : 2) ? name : undefined;
  // Changing one letter of a short word makes another word: DATE is no slip for DATA.
  const isAnotherWord = typed.length === meant.length && `${typed.sort()}` !== `${meant.sort()}`;
  return slips <= 1 && !isAnotherWord ? name : undefined;
}

function lettersOf(name: string): string[] {
  return name.toLowerCase().match(/[a-z0-9]/g) ?? [];
}

/** Letters added, dropped, changed or swapped with a neighbour (optimal string alignment). */
function countSlips(given: string, known: string): number {
  const [one, other] = [lettersOf(given), lettersOf(known)];
  const rows: number[][] = [];
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Math.max(i, j);
  for (let i = 1; i <= one.length; i += 1) {
    const row = [i];
    rows[i] = row;
    for (let j = 1; j <= other.length; j += 1) {
      const isSwap = i > 1 && j > 1 && one[i - 1] === other[j - 2] && one[i - 2] === other[j - 1];
      row[j] = Math.min(
        at(i - 1, j) + 1,
        at(i, j - 1) + 1,
        at(i - 1, j - 1) + (one[i - 1] === other[j - 1] ? 0 : 1),
        isSwap ? at(i - 2, j - 2) + 1 : Infinity,
      );
    }
  }
  return at(one.length, other.length);
}
