import { hash } from "node:crypto";
import { ApiError, type Connection, type Reply, readJson, Transport } from "../transport.ts";
import { GsmaError } from "./error.ts";
import { withQuery } from "./paths.ts";
import type { Page } from "./types/index.ts";

const RENEW_EARLY_MS = 30_000;

export interface GsmaOptions extends Connection {
  readonly clientId: string;
  readonly clientSecret: string;
  readonly apiKey?: string;
  /** Defaults to `/1.2.0/mm`. */
  readonly basePath?: string;
  /** `oauth` exchanges the secret for a token and renews it. Defaults to `basic`. */
  readonly authentication?: "basic" | "oauth";
  /** A path or a whole URL. Defaults to `/v1/oauth/accesstoken`. */
  readonly tokenPath?: string;
  /** An end user's token. Every call then has that user's authority. */
  readonly userToken?: string;
  readonly channel?: string;
}

type HeaderValues = Record<string, string | undefined>;

/** Authenticated requests to one provider. */
export class Session {
  readonly #options: GsmaOptions;
  readonly #transport: Transport;
  readonly #base: string;
  readonly #basic: string;
  #token: Promise<string> | undefined;
  #renewAt = Infinity;

  constructor(options: GsmaOptions) {
    const { clientId, clientSecret, basePath = "/1.2.0/mm" } = options;
    this.#options = options;
    this.#transport = new Transport(options);
    this.#base = this.#transport.url + basePath.replace(/\/$/, "");
    this.#basic = `Basic ${Buffer.from(`${clientId}:${clientSecret}`).toString("base64")}`;
  }

  async get<T>(path: string, query: object = {}): Promise<T> {
    return read(await this.send("GET", withQuery(path, query)));
  }

  async list<T>(path: string, query: object = {}): Promise<Page<T>> {
    const reply = await this.send("GET", withQuery(path, query));
    const items = read<T[]>(reply);
    return { items, total: Number(reply.headers.get("x-records-available-count") ?? items.length) };
  }

  async send(
    method: string,
    path: string,
    body?: string,
    extra: HeaderValues = {},
  ): Promise<Reply> {
    const { apiKey, userToken, channel, authentication } = this.#options;
    const attempt = async (): Promise<Reply> => {
      const headers = {
        accept: "application/json",
        "accept-charset": "utf-8",
        authorization: authentication === "oauth" ? await this.#bearer() : this.#basic,
        "content-type": body && "application/json",
        "x-content-hash": body && hash("sha256", body, "hex"),
        "x-date": new Date().toUTCString(),
        "x-api-key": apiKey,
        "x-user-bearer": userToken,
        "x-channel": channel,
        ...extra,
      };
      return this.#transport.send({ method, path: this.#base + path, headers, body });
    };
    const reply = await attempt();
    const lostToken = reply.status === 401 && /clientAuthorisationError/i.test(reply.text);
    if (!lostToken || authentication !== "oauth") return reply;
    this.#token = undefined;
    return attempt();
  }

  /** The path of a link that the provider gave. Credentials never follow one to another address. */
  pathOf(link: string): string {
    if (!URL.canParse(link)) return link.startsWith("/") ? link : `/${link}`;
    if (link.startsWith(`${this.#base}/`)) return link.slice(this.#base.length);
    throw new Error(`The link ${link} leads outside ${this.#base}`);
  }

  #bearer(): Promise<string> {
    if (!this.#token || this.#renewAt <= Date.now()) {
      this.#renewAt = Infinity;
      this.#token = this.#fetchToken().catch((error: unknown) => {
        this.#token = undefined;
        throw error;
      });
    }
    return this.#token;
  }

  async #fetchToken(): Promise<string> {
    const { apiKey, tokenPath = "/v1/oauth/accesstoken" } = this.#options;
    const reply = await this.#transport.send({
      method: "POST",
      path: tokenPath,
      headers: {
        authorization: this.#basic,
        "x-api-key": apiKey,
        "content-type": "application/x-www-form-urlencoded",
      },
      body: "grant_type=client_credentials",
      isRepeatable: true,
    });
    const granted = read<{ access_token: string; expires_in?: number }>(reply);
    this.#renewAt = Date.now() + (granted.expires_in ?? Infinity) * 1000 - RENEW_EARLY_MS;
    return `Bearer ${granted.access_token}`;
  }
}

/** The JSON of a success. Any other reply becomes a `GsmaError`. */
export function read<T>(reply: Reply): T {
  try {
    return readJson(reply);
  } catch (error) {
    throw error instanceof ApiError ? new GsmaError(error.body, error.status) : error;
  }
}
