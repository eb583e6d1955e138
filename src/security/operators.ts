import type { FastifyRequest } from "fastify";
import type { App } from "../http/app.ts";
import { correlationIdOf } from "../http/correlation.ts";
import { addressOf } from "../http/entrance.ts";
import { credentials } from "../http/headers.ts";
import { Problem } from "../http/problem.ts";
import type { Queryable } from "../store/database.ts";
import { beginAction, endAction } from "../store/operator-actions.ts";
import { hashSecret, newSecret } from "./secrets.ts";

/** The holder of the admin token, who alone may appoint others. */
export const ADMIN = "admin";

export interface FolderCredentials {
  readonly folderId: string;
  readonly adminToken: string;
  readonly clientIds: readonly string[];
}

/** Who may use the operator's routes, and the record of what they did there. */
export class Operators {
  readonly #db: Queryable;
  readonly #names = new WeakMap<FastifyRequest, string>();
  readonly #unstored = new Map<string, string>();

  constructor(db: Queryable) {
    this.#db = db;
  }

  /** Live mode's token is never stored, so a restart with another one withdraws it. */
  trust(adminToken: string): void {
    this.#unstored.set(hashSecret(adminToken), ADMIN);
  }

  /** Each sandbox folder has one set of credentials, and a new set withdraws the one before. */
  async trustFolder({ folderId, adminToken, clientIds }: FolderCredentials): Promise<void> {
    await this.#db.query(
      `WITH withdrawn AS (
         UPDATE clients SET settings = settings || '{"disabled": true}' WHERE id <> ALL($3)
         AND id IN (SELECT unnest(client_ids) FROM admin_tokens WHERE folder_id = $1))
       INSERT INTO admin_tokens (folder_id, hash, client_ids) VALUES ($1, $2, $3)
       ON CONFLICT (folder_id) DO UPDATE SET hash = $2, client_ids = $3`,
      [folderId, hashSecret(adminToken), clientIds],
    );
  }

  /** Returns the new operator's token, or undefined when the name is taken. */
  async appoint(name: string): Promise<string | undefined> {
    const token = newSecret();
    const added = await this.#db.query(
      `INSERT INTO admin_tokens (name, hash) SELECT $1, $2 WHERE $1 <> '${ADMIN}'
       ON CONFLICT DO NOTHING RETURNING name`,
      [name, hashSecret(token)],
    );
    return added.length > 0 ? token : undefined;
  }

  async dismiss(name: string): Promise<boolean> {
    const dismissal = "DELETE FROM admin_tokens WHERE name = $1 RETURNING name";
    return (await this.#db.query(dismissal, [name])).length > 0;
  }

  list(): Promise<object[]> {
    return this.#db.query(
      `SELECT name, created_at AS "createdAt" FROM admin_tokens WHERE name IS NOT NULL ORDER BY name`,
    );
  }

  /** Lends `work` a token of that operator, which only this process knows and only for so long. */
  async actAs<T>(name: string, work: (token: string) => Promise<T>): Promise<T> {
    const token = newSecret();
    this.#unstored.set(hashSecret(token), name);
    return work(token).finally(() => this.#unstored.delete(hashSecret(token)));
  }

  /** The name of the operator whose token has this hash. */
  async identify(hash: string): Promise<string | undefined> {
    if (this.#unstored.has(hash)) return this.#unstored.get(hash);
    const [row] = await this.#db.query<{ name: string | null }>(
      "SELECT name FROM admin_tokens WHERE hash = $1",
      [hash],
    );
    return row && (row.name ?? ADMIN);
  }

  /** Returns the operator's name, or throws. */
  async authenticate(request: FastifyRequest): Promise<string> {
    const token = credentials(request, "bearer");
    const name = this.#names.get(request) ?? (token && (await this.identify(hashSecret(token))));
    if (!name) {
      throw new Problem("unauthenticated", "must be Bearer and the admin token", "Authorization");
    }
    this.#names.set(request, name);
    return name;
  }

  /** Makes the scope's routes the operator's: behind a token, on the admin port, and audited. */
  guard(app: App): void {
    const actions = new WeakMap<FastifyRequest, string>();
    app.addHook("onRoute", (route) => {
      route.config = { ...route.config, audience: "operator" };
    });
    app.addHook("onRequest", async (request, reply) => {
      reply.header("cache-control", "no-store");
      await this.authenticate(request).catch((error: unknown) => {
        if (error instanceof Problem) reply.header("www-authenticate", "Bearer");
        throw error;
      });
    });
    // Written first, so that no change can be made without its record.
    app.addHook("preHandler", async (request) => {
      const { method, routeOptions, raw } = request;
      if (method === "GET" || method === "HEAD" || routeOptions.url?.startsWith("/sandbox/"))
        return;
      const id = await beginAction(this.#db, {
        operator: await this.authenticate(request),
        address: addressOf(raw),
        correlationId: correlationIdOf(request),
        action: `${method} ${routeOptions.url}`,
        target: request.params,
        change: request.body,
      });
      actions.set(request, id);
    });
    app.addHook("onSend", async (request, reply) => {
      const id = actions.get(request);
      // The change has been made, so its answer goes out even if the status cannot be added.
      if (id) await endAction(this.#db, id, reply.statusCode).catch(() => {});
    });
  }
}
