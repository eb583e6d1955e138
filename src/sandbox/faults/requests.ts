import type { ServerResponse } from "node:http";
import { unescape as decode } from "node:querystring";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Api, App } from "../../http/app.ts";
import { explain } from "../../http/explain.ts";
import { Problem } from "../../http/problem.ts";
import { AdmissionRefusal } from "../../standards/kit/admission/refusal.ts";
import type { SandboxServices } from "../services.ts";
import { DEFAULT_DELAY_MS, FAULT_KINDS, type Fault, matchesRoute } from "./fault.ts";
import { mentionsAccount, wordsOf } from "./mentions.ts";
import { findToken, isFrom } from "./sender.ts";
import type { FaultStore } from "./store.ts";

interface Target {
  readonly request: FastifyRequest;
  readonly path: string;
  readonly api: Api;
  readonly standard: string;
  /** The request is for the standard's authorization server. */
  readonly isOAuth: boolean;
}

/** Lets faults strike the requests of every standard, which answers them in its own format. */
export function strikeRequests(
  app: App,
  services: SandboxServices,
  store: FaultStore,
  standardApis: ReadonlyMap<string, Api>,
): void {
  function targetOf(request: FastifyRequest): Target | undefined {
    const [path = ""] = request.url.split("?");
    const { oauth } = services;
    const issuer = oauth.issuerAt(path);
    for (const [standard, own] of standardApis) {
      if (issuer ? oauth.issuers.get(standard) !== issuer : !own.owns(path)) continue;
      const api = issuer ? oauth.api : own;
      return { request, path: decode(path), api, standard, isOAuth: issuer !== undefined };
    }
    return undefined;
  }

  /** Resolves to whether the request goes on to its route. */
  async function strike(target: Target, reply: FastifyReply): Promise<boolean> {
    const fault = await store.take(FAULT_KINDS.request, (each) => matches(services, each, target));
    if (!fault) return true;
    const arrived = `the fault ${fault.kind} (${fault.id})`;
    explain(target.request, { check: "Injected fault", expected: "no fault", arrived });
    const error = await takeEffect(services, fault, target.request, reply);
    if (error) target.api.sendError(error, target.request, reply);
    return !error;
  }

  // The body has been read by now, so a fault can be scoped to an account that it names.
  app.addHook("preValidation", (request, reply, done) => {
    const target = store.isEmpty ? undefined : targetOf(request);
    if (target) strike(target, reply).then((goesOn) => goesOn && done(), done);
    else done();
  });
}

async function matches(services: SandboxServices, fault: Fault, target: Target): Promise<boolean> {
  const { request, path, isOAuth } = target;
  const { route, standard = target.standard, clientId } = fault;
  if (standard !== target.standard) return false;
  // A fault meant for a payment must not be used up by the token request before it.
  if (route === undefined ? isOAuth : !matchesRoute(route, request.method, path)) return false;
  if (clientId !== undefined && !(await isFrom(services, request, clientId))) return false;
  const token = await findToken(services, request);
  if (fault.kind === "expired_token" && !token) return false;
  if (!fault.account) return true;
  const words = [...path.split(/[/@$]/), ...wordsOf([request.body, token?.consentId])];
  return mentionsAccount(
    { read: services.engine.read, standards: services.standards },
    fault,
    words,
  );
}

/** Returns the error to answer with, if the request is to go no further. */
async function takeEffect(
  services: SandboxServices,
  { kind, delayMs = DEFAULT_DELAY_MS }: Fault,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<Error | undefined> {
  if (kind === "delay") return pause(reply.raw, delayMs);
  if (kind === "lost_response") return loseResponse(reply.raw);
  if (kind === "internal_error") return new Problem("internal", "The request failed on our side");
  if (kind === "expired_token") {
    // The token really ends, so a client that only repeats the request goes on failing.
    const token = await findToken(services, request);
    await token?.expire();
    return new AdmissionRefusal("token_expired", { clientId: token?.clientId });
  }
  reply.header("retry-after", Math.ceil(delayMs / 1000));
  return kind === "rate_limited"
    ? new Problem("rate_limited", "The client has made too many requests")
    : new Problem("unavailable", "The service is not available");
}

/** A client that gives up ends the wait. Its request is still carried out, as at a slow bank. */
function pause(response: ServerResponse, ms: number): Promise<undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(undefined), ms);
    response.once("close", () => {
      clearTimeout(timer);
      resolve(undefined);
    });
  });
}

/** The route runs to its end, and the connection is closed in place of its answer. */
function loseResponse(response: ServerResponse): undefined {
  response.write = () => true;
  response.end = () => response.destroy();
  return undefined;
}
