import { gatherLookups } from "../engine/write/gather.ts";
import { type ClientSettings, includesRole, type Role } from "../store/client-settings.ts";
import type { Database } from "../store/database.ts";
import { KnownRows } from "../store/known-rows.ts";
import type { Mode } from "../store/mode.ts";
import { hashSecret } from "./secrets.ts";

export { type ClientSettings, ROLES, type Role } from "../store/client-settings.ts";

export const CLIENT_ID_PATTERN = "^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$";
const CLIENT_ID = new RegExp(CLIENT_ID_PATTERN);

/** A registered third party. */
export interface Client {
  readonly id: string;
  readonly secretHash: string;
  readonly apiKeyHash: string;
  readonly settings: ClientSettings;
}

export interface ClientCredentials {
  readonly clientId: string;
  readonly clientSecret: string;
  readonly apiKey: string;
}

export function hasRole({ settings }: Client, role: Role): boolean {
  return includesRole(settings, role);
}

export function isStrict({ settings }: Client): boolean {
  return settings.strict ?? false;
}

export function nameOf({ id, settings }: Client): string {
  return settings.name ?? id;
}

const COLUMNS = `id, secret_hash AS "secretHash", api_key_hash AS "apiKeyHash", settings`;
const STRICT_COLUMNS = `${COLUMNS} || '{"strict": true}' AS settings`;
// Without spaces after the commas, as in `isIssuedTo`. An index has the same expression.
const CERTIFICATE_SUBJECT = String.raw`regexp_replace(settings->>'certificateSubject', '(?<!\\), +', ',', 'g')`;

/** Clients are read afresh for each request, so a change holds at once on every instance. */
export class ClientRegistry {
  readonly #database: Database;
  readonly #lookUp: (id: string) => Promise<Client | undefined>;

  /** In live mode every client is read as strict, whatever is stored. */
  constructor(database: Database, mode: Mode = "sandbox") {
    this.#database = database;
    const known = new KnownRows({
      table: "clients",
      key: "id",
      keyType: "text",
      columns: mode === "live" ? STRICT_COLUMNS : COLUMNS,
      decode: ({ id, secretHash, apiKeyHash, settings }) =>
        ({ id, secretHash, apiKeyHash, settings }) as Client,
    });
    this.#lookUp = gatherLookups(
      (ids) => known.read(database.lookUps, ids),
      ({ id }) => id,
    );
  }

  async find(id: string): Promise<Client | undefined> {
    return CLIENT_ID.test(id) ? this.#lookUp(id) : undefined;
  }

  async findEnabled(id: string): Promise<Client | undefined> {
    const client = await this.find(id);
    return client?.settings.disabled ? undefined : client;
  }

  /** The enabled clients whose settings include all of `part`. */
  async idsWith(part: ClientSettings): Promise<string[]> {
    const rows = await this.#database.query<{ id: string }>(
      `SELECT id FROM clients WHERE settings::jsonb @> $1
       AND NOT settings::jsonb @> '{"disabled": true}' ORDER BY id`,
      [JSON.stringify(part)],
    );
    return rows.map(({ id }) => id);
  }

  /** For a request that names no client. `subject` is in the form of `subjectOf`. */
  findByCertificate(subject: string): Promise<Client | undefined> {
    return this.#findOnly(`${CERTIFICATE_SUBJECT} = $1`, subject);
  }

  findByApiKey(apiKey: string): Promise<Client | undefined> {
    return this.#findOnly("api_key_hash = $1", hashSecret(apiKey));
  }

  /** What two enabled clients share identifies neither. */
  async #findOnly(condition: string, value: string): Promise<Client | undefined> {
    const [first, second] = await this.#database.query<{ id: string }>(
      `SELECT id FROM clients WHERE ${condition} AND settings->'disabled' IS DISTINCT FROM 'true' LIMIT 2`,
      [value],
    );
    return first && !second ? this.findEnabled(first.id) : undefined;
  }

  /** Returns undefined when the id is taken. */
  async register(
    { clientId, clientSecret, apiKey }: ClientCredentials,
    settings: ClientSettings,
  ): Promise<Client | undefined> {
    const [client] = await this.#database.query<Client>(
      `INSERT INTO clients (id, secret_hash, api_key_hash, settings) VALUES ($1, $2, $3, $4)
       ON CONFLICT DO NOTHING RETURNING ${COLUMNS}`,
      [clientId, hashSecret(clientSecret), hashSecret(apiKey), JSON.stringify(settings)],
    );
    return client;
  }

  /** Returns undefined when there is no such client. A new secret ends the client's tokens. */
  change(
    id: string,
    { clientSecret, apiKey }: Partial<ClientCredentials>,
    changeSettings: (settings: ClientSettings) => ClientSettings,
  ): Promise<Client | undefined> {
    return this.#database.transaction(async (tx) => {
      const locking = `SELECT ${COLUMNS} FROM clients WHERE id = $1 FOR NO KEY UPDATE`;
      const [before] = await tx.query<Client>(locking, [id]);
      if (!before) return undefined;
      if (clientSecret) await tx.query("DELETE FROM access_tokens WHERE client_id = $1", [id]);
      const [client] = await tx.query<Client>(
        `UPDATE clients SET secret_hash = $2, api_key_hash = $3, settings = $4
         WHERE id = $1 RETURNING ${COLUMNS}`,
        [
          id,
          clientSecret ? hashSecret(clientSecret) : before.secretHash,
          apiKey ? hashSecret(apiKey) : before.apiKeyHash,
          JSON.stringify(changeSettings(before.settings)),
        ],
      );
      return client;
    });
  }
}
