/** The one of `names` that the text spells in any letter case, or else the text itself. */
export function matchName(text: string, names: readonly string[]): string {
  if (names.includes(text)) return text;
  const wanted = text.toLowerCase();
  return names.find((name) => name.toLowerCase() === wanted) ?? text;
}
