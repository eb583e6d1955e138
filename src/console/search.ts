import { findAccounts } from "../engine/accounts/directory.ts";
import { UNIQUE_IDENTIFIER_TYPES } from "../engine/accounts/identifiers.ts";
import { isId } from "../engine/ids.ts";
import type { Search } from "../store/listings.ts";
import type { Content } from "../web/html.ts";
import { select } from "./forms.ts";
import type { Visit } from "./visit.ts";

export function filterFields(visit: Visit, statuses: readonly string[]): Content {
  return [
    select(visit, "status", "Status", ["", ...statuses.filter((status) => status !== "new")]),
    select(visit, "standard", "Standard", ["", ...visit.parts.standards.map(({ name }) => name)]),
  ];
}

export function filtersOf(visit: Visit): Search {
  return { status: visit.query("status"), standard: visit.query("standard") };
}

/** What the operator typed is an account or a client if it names one exactly, and text otherwise. */
export async function interpret(visit: Visit): Promise<Search> {
  const text = visit.query("q");
  if (!text) return {};
  const accountIds = await accountsNamed(visit, text);
  if (accountIds.length > 0) return { accountIds };
  return (await visit.services.clients.find(text)) ? { clientId: text } : { text };
}

/** The id that was typed, or that of the payment or consent which the request with that id made. */
export async function typedId(visit: Visit): Promise<string> {
  const id = visit.query("q")?.toLowerCase() ?? "";
  if (!isId(id)) return "";
  return (await visit.services.engine.read.find("request", id))?.subjectId ?? id;
}

async function accountsNamed({ services }: Visit, value: string): Promise<string[]> {
  const { read } = services.engine;
  const [account, owned, ...entries] = await Promise.all([
    read.find("account", value.toLowerCase()),
    read.accountsOf(value),
    ...UNIQUE_IDENTIFIER_TYPES.map((type) => findAccounts(read, [{ type, value }])),
  ]);
  const named = [account ?? [], owned, ...entries].flat();
  return [...new Set(named.map(({ id }) => id))];
}
