export const STANDARD = "uk";

/** Oldest first. */
export const VERSIONS = ["v3.1", "v4.0"] as const;
export type Version = (typeof VERSIONS)[number];

export const ROOT = "/open-banking";

export function baseOf(version: Version): string {
  return `${ROOT}/${version}`;
}

/** A path under no served version is answered in the format that most clients know. */
export function versionAt(path: string): Version {
  return VERSIONS.find((version) => path.startsWith(`${baseOf(version)}/`)) ?? "v3.1";
}

/** Release Management: what one version made may be used in later ones, never in earlier ones. */
export function isUsableIn(madeIn: Version, usedIn: Version): boolean {
  return VERSIONS.indexOf(madeIn) <= VERSIONS.indexOf(usedIn);
}
