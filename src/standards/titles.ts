const TITLES: Readonly<Record<string, string>> = {
  gsma: "GSMA Mobile Money",
  uk: "UK Open Banking",
  uae: "UAE Open Finance",
  berlin: "Berlin Group NextGenPSD2",
  mojaloop: "Mojaloop Third Party API",
};

/** How a standard is known to people. One that is not listed goes by its name. */
export function titleOf(name: string): string {
  return TITLES[name] ?? name;
}
