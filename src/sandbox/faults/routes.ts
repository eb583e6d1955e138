import { Type } from "@sinclair/typebox";
import { Name } from "../../admin/fields.ts";
import { hasOwnRails } from "../../admin/rails.ts";
import { findAccounts } from "../../engine/accounts/directory.ts";
import { isUnique, listIdentifiers } from "../../engine/accounts/identifiers.ts";
import type { Reader } from "../../engine/storage.ts";
import type { App } from "../../http/app.ts";
import { Problem } from "../../http/problem.ts";
import type { SandboxServices } from "../services.ts";
import { FAULT_KINDS, type Fault, type FaultKind, NewFault } from "./fault.ts";
import type { FaultStore } from "./store.ts";

const PATH = "/sandbox/faults";
const params = Type.Object({ id: Name });

const TIMED: readonly FaultKind[] = ["delay", "late_callback", "rate_limited", "unavailable"];
const ROUTED: readonly FaultKind[] = [...FAULT_KINDS.request, ...FAULT_KINDS.callback];

export function faultRoutes(app: App, services: SandboxServices, store: FaultStore): void {
  app.get(PATH, { schema: { summary: "List the faults" } }, async () =>
    (await store.list()).map(renderFault),
  );

  app.post(PATH, { schema: { summary: "Set a fault", body: NewFault } }, async (request, reply) => {
    const fault = await addFault(services, store, request.body);
    reply.code(201);
    return renderFault(fault);
  });

  app.delete(PATH, { schema: { summary: "Remove every fault" } }, async (_request, reply) => {
    await store.remove();
    reply.code(204);
  });

  const schema = { summary: "Remove a fault", params };
  app.delete(`${PATH}/:id`, { schema }, async (request, reply) => {
    if ((await store.remove(request.params.id)) === 0) {
      throw new Problem("not_found", "matches no fault", "id");
    }
    reply.code(204);
  });
}

/** A scope that can never match is refused: the test that relied on it would pass untested. */
async function addFault(
  { engine, clients, standards }: SandboxServices,
  store: FaultStore,
  input: NewFault,
): Promise<Fault> {
  const { kind, count = 1, delayMs, clientId, standard, route, account } = input;
  const names = standards.map(({ name }) => name);
  if (standard !== undefined && !names.includes(standard)) {
    throw new Problem("malformed", `must be one of ${names.join(", ")}`, "standard");
  }
  if (hasOwnRails(standards, input) && kind === "pending_payment") {
    throw new Problem(
      "malformed",
      "has rails of its own, where no payment can be kept pending",
      "standard",
    );
  }
  if (delayMs !== undefined && !TIMED.includes(kind)) {
    throw new Problem("unknown_field", `does not apply to ${kind}`, "delayMs");
  }
  if (route !== undefined && !ROUTED.includes(kind)) {
    throw new Problem("unknown_field", `does not apply to ${kind}`, "route");
  }
  if (clientId !== undefined && !(await clients.find(clientId))) {
    throw new Problem("not_found", "matches no client", "clientId");
  }
  return store.add({ ...input, count, ...(account && (await resolve(engine.read, account))) });
}

async function resolve(
  read: Reader,
  account: NonNullable<NewFault["account"]>,
): Promise<Pick<Fault, "accountIds" | "accountNames">> {
  const accountIds = (await findAccounts(read, listIdentifiers(account))).map(({ id }) => id);
  if (accountIds.length === 0) throw new Problem("not_found", "matches no account", "account");
  const accounts = await Promise.all(accountIds.map((id) => read.find("account", id)));
  const identifiers = accounts.flatMap((each) => listIdentifiers(each?.identifiers ?? {}));
  const accountNames = new Set(identifiers.filter(isUnique).map(({ value }) => value));
  return { accountIds, accountNames: [...accountNames] };
}

function renderFault({ accountIds: _ids, accountNames: _names, ...fault }: Fault): object {
  return fault;
}
