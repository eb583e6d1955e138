import type { Engine } from "../engine/engine.ts";
import type { Queryable } from "../store/database.ts";

/** What reports and exceptions are built on. */
export interface RailsServices {
  readonly engine: Engine;
  readonly database: Queryable;
}

/** What this folder knows of a standard. */
export interface StandardRails {
  readonly name: string;
  readonly reportsOutcomes?: boolean;
}

/** The standards that send their payments themselves, through a switch that says how each ends. */
export function withOwnRails(standards: readonly StandardRails[]): string[] {
  return standards.filter(({ reportsOutcomes }) => reportsOutcomes).map(({ name }) => name);
}
