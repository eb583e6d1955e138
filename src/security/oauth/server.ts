import type { Api, App } from "../../http/app.ts";
import { correlationIdOf } from "../../http/correlation.ts";
import { type ProblemKind, toProblem } from "../../http/problem.ts";
import type { OAuthServices } from "./context.ts";
import { Issuer } from "./issuer.ts";
import type { Profile } from "./profile.ts";
import { OAuthRecords } from "./records.ts";

const errorFor: Partial<Record<ProblemKind, [status: number, code: string]>> = {
  not_found: [404, "invalid_request"],
  unauthenticated: [401, "invalid_token"],
  rate_limited: [429, "temporarily_unavailable"],
  internal: [500, "server_error"],
  unavailable: [503, "temporarily_unavailable"],
};

/** The issuers of all standards. */
export class AuthorizationServer {
  readonly issuers = new Map<string, Issuer>();
  readonly records: OAuthRecords;
  readonly #services: OAuthServices;

  constructor(services: OAuthServices) {
    this.#services = services;
    this.records = new OAuthRecords(services.database);
  }

  addIssuer(profile: Profile): Issuer {
    const issuer = new Issuer({ ...this.#services, profile, records: this.records });
    this.issuers.set(profile.name, issuer);
    return issuer;
  }

  /** Each issuer's address, by its standard. */
  get addresses(): Record<string, string> {
    return Object.fromEntries([...this.issuers].map(([name, { url }]) => [name, url]));
  }

  issuerAt(path: string): Issuer | undefined {
    return [...this.issuers.values()].find(
      (issuer) => path.startsWith(`${issuer.path}/`) || issuer.rootRoutes.includes(path),
    );
  }

  get api(): Api {
    return {
      owns: (path) => this.issuerAt(path) !== undefined,
      register: (app) => {
        app.register(async (scope: App) => this.#mount(scope));
      },
      sendError(error, _request, reply) {
        const { kind, message } = toProblem(error);
        const [status, code] = errorFor[kind] ?? [400, "invalid_request"];
        reply.code(status).send({ error: code, error_description: message });
        return status;
      },
    };
  }

  #mount(app: App): void {
    // The provider reads the body itself.
    app.removeAllContentTypeParsers();
    app.addContentTypeParser("*", (_request, _body, done) => done(null));
    for (const issuer of this.issuers.values()) {
      for (const route of [`${issuer.path}/*`, ...issuer.rootRoutes]) {
        app.all(route, async (request, reply) => {
          const handle = await issuer.prepare();
          // Settled now, because the provider logs a failure with only Node's request at hand.
          correlationIdOf(request);
          await handle(request.raw, reply.hijack().raw);
        });
      }
      // RFC 8414, 3.1, puts the issuer's path last.
      const metadata = "/.well-known/oauth-authorization-server";
      app.get(metadata + issuer.path, async (request, reply) => {
        const handle = await issuer.prepare();
        await handle(
          Object.assign(request.raw, { url: issuer.path + metadata }),
          reply.hijack().raw,
        );
      });
    }
  }
}
