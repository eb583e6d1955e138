import { clientSchema } from "../admin/clients.ts";
import type { App } from "../http/app.ts";
import type { Certified } from "../security/certificates.ts";
import { approvalRoutes } from "./approvals.ts";
import { authorizeRoute } from "./authorize.ts";
import { addSandboxClient } from "./clients.ts";
import type { SandboxClock } from "./clock.ts";
import { faultRoutes } from "./faults/routes.ts";
import type { FaultStore } from "./faults/store.ts";
import { inboxRoutes } from "./inbox.ts";
import type { SandboxServices } from "./services.ts";
import { type Agenda, clockRoutes } from "./time-travel.ts";
import { takeTurns } from "./turns.ts";

export interface SandboxParts {
  readonly clock: SandboxClock;
  readonly agenda: Agenda;
  readonly authority: Certified;
  readonly faults: FaultStore;
  reset(): Promise<void>;
}

/** Lets a script play the customers, the calendar and the certificate authority. */
export function sandboxRoutes(app: App, services: SandboxServices, parts: SandboxParts): void {
  approvalRoutes(app, services);
  authorizeRoute(app, services);
  faultRoutes(app, services, parts.faults);
  inboxRoutes(app, services.database);

  const inTurn = takeTurns();
  clockRoutes(app, parts.clock, parts.agenda, inTurn);
  const summary = "Go back to the seed data";
  app.post("/sandbox/reset", { schema: { summary } }, async (_request, reply) => {
    await inTurn(parts.reset);
    reply.code(204);
  });

  const body = clientSchema(services.standards);
  app.post(
    "/sandbox/clients",
    { schema: { summary: "Register a client with a new key and certificate", body } },
    async (request, reply) => {
      const client = await addSandboxClient(services, parts.authority, request.body);
      reply.code(201);
      return client;
    },
  );
}
