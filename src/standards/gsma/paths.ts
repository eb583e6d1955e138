import { Problem } from "../../http/problem.ts";
import type { Casing } from "./settings.ts";

const PROVIDER_VERSION = "1.2.0";
const PROVIDER_MAJOR = "1";

export const VERSIONED_BASE = "/:version/mm";

/** GSMA's own SDKs have these paths built in. */
export const SIMULATOR_BASES = ["/simulator/v1.2/passthrough/mm", "/2/oauth/simulator/v1.2/mm"];
export const TOKEN_PATH = "/v1/oauth/accesstoken";

export function ownsPath(path: string): boolean {
  return /^\/[^/]+\/mm(\/|$)/.test(path) || path === TOKEN_PATH || isSimulatorPath(path);
}

export function defaultCasing(path: string): Casing {
  return path.startsWith(TOKEN_PATH) || isSimulatorPath(path) ? "openapi" : "specification";
}

/**
 * API Fundamentals, API Versioning: any version with the provider's major is served. What a newer
 * minor adds is refused where it appears, as an unknown service, property or parameter.
 */
export function checkVersion(version: string): void {
  const major = /^(0|[1-9]\d*)\.(?:0|[1-9]\d*)\.(?:0|[1-9]\d*)$/.exec(version)?.[1];
  if (major === undefined) {
    throw new Problem(
      "malformed",
      `must have the form X.Y.Z, such as ${PROVIDER_VERSION}`,
      "version",
    );
  }
  if (major !== PROVIDER_MAJOR) {
    throw new Problem("not_acceptable", `is not compatible with ${PROVIDER_VERSION}`, "version");
  }
}

export function isSimulatorPath(path: string): boolean {
  return SIMULATOR_BASES.some((base) => path === base || path.startsWith(`${base}/`));
}
