import { type Static, Type } from "@sinclair/typebox";
import { Identifiers, Name } from "../../admin/fields.ts";
import { CLOSED, OneOf } from "../../http/validation.ts";

const MAX_DELAY_MS = 600_000;
export const DEFAULT_DELAY_MS = 1000;

/** Each kind by what it strikes. */
export const FAULT_KINDS = {
  request: [
    "delay",
    "internal_error",
    "unavailable",
    "rate_limited",
    "lost_response",
    "expired_token",
  ],
  callback: ["dropped_callback", "duplicate_callback", "late_callback"],
  payment: ["pending_payment", "rejected_payment"],
  step: ["failed_quote", "failed_transfer"],
} as const;

export type FaultKind = (typeof FAULT_KINDS)[keyof typeof FAULT_KINDS][number];

export const NewFault = Type.Object(
  {
    kind: OneOf<FaultKind>(Object.values(FAULT_KINDS).flat()),
    count: Type.Optional(
      Type.Unsafe<number | null>({ type: ["integer", "null"], minimum: 1, maximum: 1_000_000 }),
    ),
    delayMs: Type.Optional(Type.Integer({ minimum: 1, maximum: MAX_DELAY_MS })),
    clientId: Type.Optional(Name),
    standard: Type.Optional(Name),
    route: Type.Optional(
      Type.String({
        pattern: "^([A-Z]{3,7} )?[/*][^\\s?]{0,255}$",
        description: "a path after an optional method, such as POST /1.2.0/mm/transactions*",
      }),
    ),
    account: Type.Optional(Identifiers),
  },
  CLOSED,
);
export type NewFault = Static<typeof NewFault>;

export interface Fault extends NewFault {
  readonly id: string;
  readonly count: number | null;
  readonly hits: number;
  /** The accounts that `account` names, and every identifier that they have. */
  readonly accountIds?: readonly string[];
  readonly accountNames?: readonly string[];
}

export function isSpent({ count, hits }: Pick<Fault, "count" | "hits">): boolean {
  return count !== null && hits >= count;
}

/** Whether the fault's client and standard, where it names them, are these. */
export function isFor(fault: Fault, subject: { standard?: string; clientId: string }): boolean {
  const { clientId = subject.clientId, standard = subject.standard } = fault;
  return clientId === subject.clientId && standard === subject.standard;
}

export function concernsAny({ accountIds }: Fault, ids: readonly (string | undefined)[]): boolean {
  return accountIds?.some((id) => ids.includes(id)) ?? true;
}

/** `*` stands for any text. Without a regular expression, no pattern can be slow. */
export function matchesRoute(route: string, method: string, path: string): boolean {
  const [pattern = "", wanted = method] = route.split(" ").reverse();
  const [first = "", ...parts] = pattern.split("*");
  const last = parts.pop();
  if (wanted !== method || !path.startsWith(first)) return false;
  if (last === undefined) return path === first;
  let position = first.length;
  for (const part of parts) {
    const found = path.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return path.slice(position).endsWith(last);
}
