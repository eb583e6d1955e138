import { X509Certificate } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import type { Forwarded } from "../http/entrance.ts";
import { Networks } from "./networks.ts";

const MAX_REMEMBERED = 1000;
const CLIENT_AUTH = "1.3.6.1.5.5.7.3.2";

export interface ProxyOptions {
  readonly addresses: readonly string[];
  readonly header: string;
  readonly authorities: readonly X509Certificate[];
}

/** The proxies that end TLS for the server. Only they are believed about a client's certificate. */
export class TrustedProxies {
  readonly #options: ProxyOptions;
  readonly #networks: Networks;
  readonly #sockets = new WeakMap<object, boolean>();
  readonly #checked = new Map<string, X509Certificate | undefined>();

  constructor(options: ProxyOptions) {
    this.#options = options;
    this.#networks = new Networks(options.addresses);
  }

  /** Undefined for a request that did not come from one of them. */
  read({ socket, headers }: IncomingMessage): Forwarded | undefined {
    if (!this.#sockets.has(socket)) {
      this.#sockets.set(socket, this.#networks.has(socket.remoteAddress));
    }
    if (!this.#sockets.get(socket)) return undefined;
    const text = headers[this.#options.header]?.toString();
    // Only the last entry is the proxy's own word.
    const address = headers["x-forwarded-for"]?.toString().split(",").at(-1)?.trim() ?? "";
    return {
      certificate: text ? this.#certificateIn(text) : undefined,
      address: isIP(address) ? address : undefined,
    };
  }

  /** The proxy vouches that the client holds the key. Who issued the certificate is checked here. */
  #certificateIn(text: string): X509Certificate | undefined {
    if (!this.#checked.has(text)) {
      if (this.#checked.size >= MAX_REMEMBERED) this.#checked.clear();
      const certificate = decode(text);
      this.#checked.set(
        text,
        certificate && this.#isTrusted(certificate) ? certificate : undefined,
      );
    }
    const certificate = this.#checked.get(text);
    return certificate && isCurrent(certificate) ? certificate : undefined;
  }

  #isTrusted(certificate: X509Certificate): boolean {
    const isIssuer = (authority: X509Certificate): boolean =>
      isCurrent(authority) &&
      certificate.checkIssued(authority) &&
      certificate.verify(authority.publicKey);
    const isForClients = certificate.keyUsage?.includes(CLIENT_AUTH) ?? true;
    return isForClients && this.#options.authorities.some(isIssuer);
  }
}

export function isCurrent({ validFrom, validTo }: X509Certificate): boolean {
  return Date.parse(validFrom) <= Date.now() && Date.now() <= Date.parse(validTo);
}

/** RFC 9440's `:base64:`, bare base64, or PEM with percent-encoding as nginx sends it. */
function decode(text: string): X509Certificate | undefined {
  try {
    const [, base64] =
      /^(?::|-----BEGIN CERTIFICATE-----)?([A-Za-z0-9+/=\s]+)(?::|-----END CERTIFICATE-----\s*)?$/.exec(
        decodeURIComponent(text),
      ) ?? [];
    // A repeated header does not match: one of its values would be the client's own.
    return base64 ? new X509Certificate(Buffer.from(base64, "base64")) : undefined;
  } catch {
    return undefined;
  }
}
