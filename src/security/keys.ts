import { createPrivateKey, generateKeyPair, hash, type KeyObject } from "node:crypto";
import { promisify } from "node:util";
import type { JWK } from "jose";
import { gatherLookups } from "../engine/write/gather.ts";
import type { Database, Queryable } from "../store/database.ts";
import type { Vault } from "./vault.ts";

/** FAPI allows these and no others. */
export const SIGNING_ALGORITHMS = ["PS256", "ES256"] as const;

const algorithmFor = { sig: "PS256", enc: "RSA-OAEP-256" } as const;
type Use = keyof typeof algorithmFor;

export interface ServerKey {
  readonly kid: string;
  readonly use: Use;
  readonly privateKey: KeyObject;
  readonly privateJwk: JWK;
}

/** The newest key of each use, and every key that has not been retired, newest first. */
export interface KeySet {
  readonly signing: ServerKey;
  readonly encryption: ServerKey;
  readonly all: readonly ServerKey[];
}

export async function generateJwk(use: Use): Promise<JWK & { kid: string }> {
  const { privateKey } = await promisify(generateKeyPair)("rsa", { modulusLength: 2048 });
  const jwk = privateKey.export({ format: "jwk" });
  // The thumbprint of RFC 7638.
  const kid = hash("sha256", JSON.stringify({ e: jwk.e, kty: jwk.kty, n: jwk.n }), "base64url");
  return { ...jwk, kid, use, alg: algorithmFor[use] };
}

export function publicJwk({ kty, n, e, kid, use, alg }: JWK): JWK {
  return { kty, n, e, kid, use, alg };
}

/** The server's own keys. Their list is read at each use, so a rotation holds on every instance. */
export class KeyStore {
  readonly #db: Queryable;
  readonly #vault: Vault;
  readonly #list: (owner: string) => Promise<{ kids: string[] } | undefined>;
  readonly #parsed = new Map<string, ServerKey>();
  readonly #creating = new Map<string, Promise<void>>();

  constructor(db: Database, vault: Vault) {
    this.#db = db;
    this.#vault = vault;
    this.#list = gatherLookups(
      (owners) =>
        db.lookUps.query<{ owner: string; kids: string[] }>(
          `SELECT owner, array_agg(kid ORDER BY seq DESC) AS kids FROM server_keys
           WHERE owner = ANY($1) GROUP BY owner`,
          [owners],
          "server keys",
        ),
      ({ owner }) => owner,
    );
  }

  /** An owner's first keys are made when they are first needed, which keeps start-up short. */
  async of(owner: string): Promise<KeySet> {
    const { kids = [] } = (await this.#list(owner)) ?? {};
    if (!kids.every((kid) => this.#parsed.has(kid))) await this.#parse(kids);
    const all = kids.flatMap((kid) => this.#parsed.get(kid) ?? []);
    const [signing, encryption] = ["sig", "enc"].map((use) => all.find((key) => key.use === use));
    if (signing && encryption) return { signing, encryption, all };

    const creating = this.#creating.get(owner) ?? this.rotate(owner);
    this.#creating.set(owner, creating);
    await creating.finally(() => this.#creating.delete(owner));
    return this.of(owner);
  }

  /** Adds new keys. The old ones stay published, and still decrypt, until they are retired. */
  async rotate(owner: string): Promise<void> {
    const jwks = await Promise.all([generateJwk("sig"), generateJwk("enc")]);
    await this.#db.query(
      `INSERT INTO server_keys (owner, kid, use, jwk)
       SELECT $1, * FROM unnest($2::text[], $3::text[], $4::text[])`,
      [
        owner,
        jwks.map(({ kid }) => kid),
        jwks.map(({ use }) => use),
        await Promise.all(jwks.map((jwk) => this.#vault.seal(jwk.kid, JSON.stringify(jwk)))),
      ],
    );
  }

  /** Returns false unless there was such a key and a newer one to take its place. */
  async retire(owner: string, kid: string): Promise<boolean> {
    const removed = await this.#db.query(
      `DELETE FROM server_keys AS old WHERE owner = $1 AND kid = $2 AND EXISTS (
         SELECT FROM server_keys WHERE owner = $1 AND use = old.use AND seq > old.seq)
       RETURNING kid`,
      [owner, kid],
    );
    return removed.length > 0;
  }

  async #parse(kids: readonly string[]): Promise<void> {
    const rows = await this.#db.query<{ kid: string; use: Use; jwk: string }>(
      "SELECT kid, use, jwk FROM server_keys WHERE kid = ANY($1)",
      [kids],
    );
    for (const { kid, use, jwk } of rows) {
      const privateJwk = JSON.parse(await this.#vault.open(kid, jwk));
      const privateKey = createPrivateKey({ key: privateJwk, format: "jwk" });
      this.#parsed.set(kid, { kid, use, privateKey, privateJwk });
    }
  }
}
