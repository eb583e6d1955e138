import type { X509Certificate } from "node:crypto";
import type { FastifyRequest } from "fastify";
import { v5 } from "uuid";
import type { Details } from "../../engine/details.ts";
import { RequestSlot } from "../../http/slot.ts";
import type { Client, Role } from "../../security/clients.ts";
import type { Issuer } from "../../security/oauth/issuer.ts";
import type { Host } from "../kit/host.ts";
import type { Dialect } from "./dialects.ts";

const ID_NAMESPACE = "c7a3f4de-52b1-4f0e-9d36-1b8e6a0f7c25";

/** An admitted request. */
export interface Call {
  readonly services: Host;
  readonly issuer: Issuer;
  readonly dialect: Dialect;
  readonly request: FastifyRequest;
  readonly client: Client;
  readonly certificate?: X509Certificate;
  /** The role that the operation needs. */
  readonly role: Role;
  readonly requestId: string;
  /** The `PSU-*` headers. */
  readonly psu: Details;
}

export type Links = Record<string, { readonly href: string }>;

const calls = new RequestSlot<Call>();

export function rememberCall(call: Call): void {
  calls.set(call.request, call);
}

export function callOf(request: FastifyRequest): Call {
  return calls.require(request);
}

/** Links stay within the prefix that was called. */
export function link({ dialect }: Call, path: string): Links[string] {
  return { href: dialect.prefix + path };
}

/** The links to a payment or basket and to its status. */
export function ownLinks(call: Call, path: string): Record<"self" | "status", Links[string]> {
  return { self: link(call, path), status: link(call, `${path}/status`) };
}

/** The same parts give the same id, so a repeated request meets what it made before. */
export function derivedId(...parts: (string | undefined)[]): string {
  return v5(JSON.stringify(parts), ID_NAMESPACE);
}

/** Keeps the request's `PSU-*` headers in the audit trail of each payment. */
export async function audit(
  call: Call,
  consentIds: readonly string[],
  action: string,
): Promise<void> {
  const data = { action, requestId: call.requestId, headers: call.psu };
  await Promise.all(
    consentIds.map((id) => call.services.engine.recordOnConsent(id, "requested", data)),
  );
}
