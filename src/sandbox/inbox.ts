import { Type } from "@sinclair/typebox";
import { type App, parseBodies } from "../http/app.ts";
import { parseJson } from "../http/json-body.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED } from "../http/validation.ts";
import type { Queryable } from "../store/database.ts";

export const INBOX_PATH = "/sandbox/inbox";
const MAX_KEPT = 1000;
const MAX_BODY_BYTES = 128 * 1024;

const InboxName = Type.String({
  pattern: "^[A-Za-z0-9_-]{1,64}$",
  description: "up to 64 letters, digits, dashes and underscores",
});

const querystring = Type.Partial(
  Type.Object({
    name: InboxName,
    after: Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER }),
  }),
  CLOSED,
);

export interface Stored {
  readonly id: number;
  readonly name: string;
  readonly method: string;
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Buffer;
  readonly receivedAt: Date;
}

type Received = Omit<Stored, "body"> & { readonly text: string; readonly body: unknown };

/** A receiver for third parties that have none yet. It is open, as a callback bears no admin token. */
export function receivingRoutes(app: App, db: Queryable): void {
  parseBodies(app, (bytes) => bytes);
  const schema = { summary: "Receive a callback", params: Type.Object({ name: InboxName }) };
  for (const url of [`${INBOX_PATH}/:name`, `${INBOX_PATH}/:name/*`]) {
    app.route({
      method: ["POST", "PUT", "PATCH"],
      url,
      schema,
      async handler({ params, method, url: asked, headers, body }, reply) {
        const bytes = (body as Buffer | undefined) ?? Buffer.alloc(0);
        if (bytes.length > MAX_BODY_BYTES) {
          throw new Problem("too_large", `must be at most ${MAX_BODY_BYTES} bytes`, "body");
        }
        const path = asked.replace(/^(\/[^/?]*){3}/, "");
        await db.query(
          `WITH added AS (
             INSERT INTO sandbox_inbox (name, method, path, headers, body)
             VALUES ($1, $2, $3, $4, $5) RETURNING id)
           DELETE FROM sandbox_inbox WHERE id <= (SELECT id FROM added) - ${MAX_KEPT}`,
          [params.name, method, path, JSON.stringify(headers), bytes],
        );
        reply.code(204);
      },
    });
  }
}

export function inboxRoutes(app: App, db: Queryable): void {
  const schema = { summary: "List the callbacks in the inbox", querystring };
  app.get(INBOX_PATH, { schema }, ({ query }) => listReceived(db, query));
}

/** Oldest first. */
async function listReceived(
  db: Queryable,
  { name, after = 0 }: { readonly name?: string; readonly after?: number },
): Promise<Received[]> {
  const rows = await db.query<Stored>(
    `SELECT id::float8, name, method, path, headers, body, received_at AS "receivedAt"
     FROM sandbox_inbox WHERE ($1::text IS NULL OR name = $1) AND id > $2 ORDER BY id`,
    [name, after],
  );
  return rows.map((row) => ({ ...row, text: row.body.toString(), body: jsonOrNull(row.body) }));
}

function jsonOrNull(bytes: Buffer): unknown {
  try {
    return parseJson(bytes);
  } catch {
    return null;
  }
}
