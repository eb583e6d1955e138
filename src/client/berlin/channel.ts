import { hash, randomUUID, sign, X509Certificate } from "node:crypto";
import { type Connection, readJson, Transport } from "../transport.ts";
import type { BerlinContext } from "./types.ts";

const SIGNED = ["digest", "x-request-id", "psu-id", "psu-corporate-id", "tpp-redirect-uri"];

export interface ChannelOptions extends Connection {
  /** Identifies a client without a certificate to a Payglot sandbox. */
  readonly apiKey?: string;
  /** Signs requests. The default is the connection's certificate, and without one nothing is signed. */
  readonly seal?: { readonly cert: string; readonly key: string };
}

type Headers = Record<string, string | undefined>;

/** Sends requests with their id, digest and signature. */
export class Channel {
  readonly transport: Transport;
  readonly #apiKey: string | undefined;
  readonly #seal: { readonly certificate: X509Certificate; readonly key: string } | undefined;

  constructor(options: ChannelOptions) {
    const { cert, key } = options.seal ?? options;
    this.transport = new Transport(options);
    this.#apiKey = options.apiKey;
    this.#seal = cert && key ? { certificate: new X509Certificate(cert), key } : undefined;
  }

  /** Text is sent as XML. All but DELETE is sent again, under the same id, when no answer comes. */
  async send<T>(
    method: string,
    path: string,
    content?: object | string,
    context: BerlinContext = {},
    accept = "application/json",
  ): Promise<T> {
    const isXml = typeof content === "string";
    const body = isXml ? content : content && JSON.stringify(content);
    const headers = this.#sign(body ?? "", {
      ...headersOf(context),
      accept,
      "content-type": body && `application/${isXml ? "xml" : "json"}`,
      "x-api-key": this.#apiKey,
    });
    const isRepeatable = method !== "DELETE";
    return readJson(await this.transport.send({ method, path, headers, body, isRepeatable }));
  }

  #sign(body: string, given: Headers): Headers {
    if (!this.#seal) return given;
    const { certificate, key } = this.#seal;
    const headers: Headers = { ...given, digest: `SHA-256=${hash("sha256", body, "base64")}` };
    const names = SIGNED.filter((name) => headers[name] !== undefined);
    const text = names.map((name) => `${name}: ${headers[name]}`).join("\n");
    const signature = sign("sha256", Buffer.from(text, "latin1"), key).toString("base64");
    const authority = encodeURI(certificate.issuer.split("\n").reverse().join(","));
    const keyId = `SN=${certificate.serialNumber},CA=${authority}`;
    return {
      ...headers,
      signature: `keyId="${keyId}",algorithm="rsa-sha256",headers="${names.join(" ")}",signature="${signature}"`,
      "tpp-signature-certificate": certificate.raw.toString("base64"),
    };
  }
}

function headersOf(context: BerlinContext): Headers {
  const { approach, explicit, notifyOf, accessToken } = context;
  return {
    "x-request-id": context.requestId ?? randomUUID(),
    "psu-id": context.psuId,
    "psu-corporate-id": context.corporateId,
    "psu-ip-address": context.psuIpAddress,
    "tpp-redirect-preferred": approach && `${approach === "redirect"}`,
    "tpp-decoupled-preferred": approach && `${approach === "decoupled"}`,
    "tpp-explicit-authorisation-preferred": explicit?.toString(),
    "tpp-redirect-uri": context.redirectUri,
    "tpp-nok-redirect-uri": context.nokRedirectUri,
    "tpp-notification-uri": context.notificationUri,
    "tpp-notification-content-preferred": notifyOf && `status=${notifyOf.join(",")}`,
    authorization: accessToken && `Bearer ${accessToken}`,
  };
}
