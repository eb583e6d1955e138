import { clientSchema } from "../admin/clients.ts";
import type { App } from "../http/app.ts";
import type { Certified } from "../security/certificates.ts";
import type { Services, Standard } from "../standards/standard.ts";
import { approvalRoutes } from "./approvals.ts";
import { authorizeRoute } from "./authorize.ts";
import { addSandboxClient } from "./clients.ts";
import type { SandboxClock } from "./clock.ts";
import { type Agenda, clockRoutes } from "./time-travel.ts";

export interface SandboxParts {
  readonly clock: SandboxClock;
  readonly agenda: Agenda;
  readonly authority: Certified;
  readonly standards: readonly Standard[];
}

/** Lets a script play the customers, the calendar and the certificate authority. */
export function sandboxRoutes(app: App, services: Services, parts: SandboxParts): void {
  approvalRoutes(app, services);
  authorizeRoute(app, services);
  clockRoutes(app, parts.clock, parts.agenda);

  const body = clientSchema(parts.standards);
  app.post("/sandbox/clients", { schema: { body } }, async (request, reply) => {
    const client = await addSandboxClient(services, parts.authority, request.body);
    reply.code(201);
    return client;
  });
}
