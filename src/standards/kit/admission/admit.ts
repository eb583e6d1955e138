import type { FastifyReply, FastifyRequest } from "fastify";
import { noteClient } from "../../../http/explain.ts";
import { RequestSlot } from "../../../http/slot.ts";
import type { Client } from "../../../security/clients.ts";
import type { Host } from "../host.ts";
import { checkHeaders, type Header } from "../operations/headers.ts";
import { IDENTITY_CHECKS, PERMISSION_CHECKS } from "./checks.ts";
import { AdmissionRefusal } from "./refusal.ts";
import type { Caller, Security, VouchedCaller } from "./security.ts";

const callers = new RequestSlot<Caller>();

/** Returns the hook that lets a request through to an operation, or throws why not. */
export function createAdmission(
  host: Host,
  security: Security<Caller | VouchedCaller>,
  headers: readonly Header[],
): (request: FastifyRequest, reply: FastifyReply) => Promise<void> {
  return async (request, reply) => {
    const caller = await security.identify(request);
    noteClient(request, caller.client ? caller.client.id : caller.id);
    if (caller.client) {
      try {
        for (const check of IDENTITY_CHECKS) {
          const waiting = check(caller, security, request, host);
          if (waiting) await waiting;
        }
        callers.set(request, caller);
        for (const check of PERMISSION_CHECKS) {
          const waiting = check(caller, security, request, host);
          if (waiting) await waiting;
        }
      } catch (error) {
        if (error instanceof AdmissionRefusal && error.retryAfterSeconds !== undefined)
          reply.header("retry-after", error.retryAfterSeconds);
        throw error;
      }
    }
    checkHeaders(request, headers);
    const waiting = security.onAdmitted?.(caller, request);
    if (waiting) await waiting;
  };
}

/** Known once its identity is proved, so a later refusal can be worded for that client. */
export function findClient(request: FastifyRequest): Client | undefined {
  return callers.get(request)?.client;
}

export function callerOf(request: FastifyRequest): Caller {
  return callers.require(request);
}
