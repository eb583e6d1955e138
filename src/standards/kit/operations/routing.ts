import type { FastifyRequest, RouteHandlerMethod, RouteShorthandOptions } from "fastify";
import { type App, parseBodies } from "../../../http/app.ts";
import { createAdmission } from "../admission/admit.ts";
import type { Host } from "../host.ts";
import { type Declared, ownHeadersOf, signingOfBody, type Traits } from "./declaration.ts";
import { checkHeaders, type Header } from "./headers.ts";

export interface Entry {
  readonly declared: Declared;
  readonly paths: readonly string[];
  readonly handler: RouteHandlerMethod;
}

type Hooks = Required<
  Pick<
    RouteShorthandOptions,
    "onRequest" | "preValidation" | "preHandler" | "preSerialization" | "onSend"
  >
>;
type HookLists = { [Name in keyof Hooks]: Extract<Hooks[Name], unknown[]> };

/** Turns declarations into Fastify's routes, so that nothing is left to work out per request. */
export function registerRoutes(app: App, host: Host, entries: readonly Entry[]): void {
  const scopes: { traits: Traits; entries: Entry[] }[] = [];
  for (const entry of entries) {
    const { traits } = entry.declared;
    const scope = scopes.find((each) => canShareScope(each.traits, traits));
    if (scope) scope.entries.push(entry);
    else scopes.push({ traits, entries: [entry] });
  }
  for (const { traits, entries: own } of scopes) {
    const { base: prefix, bodies, security } = traits;
    const fill = async (scope: App): Promise<void> => {
      if (bodies) parseBodies(scope, bodies.read);
      if (bodies?.finish) scope.addHook("preValidation", bodies.finish);
      if (security === "operator") host.operators.guard(scope);
      for (const entry of own) addRoutes(scope, host, entry);
    };
    app.register(fill, { prefix });
  }
}

/** Fastify sets prefixes and body parsers for a scope, and the operator's guard is a scope's too. */
function canShareScope(one: Traits, other: Traits): boolean {
  return (
    one.base === other.base &&
    one.bodies === other.bodies &&
    (one.security === "operator") === (other.security === "operator")
  );
}

function addRoutes(scope: App, host: Host, { declared, paths, handler }: Entry): void {
  const { method, operation, traits } = declared;
  const { params, query: querystring = traits.query, body, maxBodyBytes: bodyLimit } = operation;
  const hooks = Object.entries(hooksOf(host, declared)).filter(([, list]) => list.length > 0);
  for (const url of paths) {
    scope.route({
      method,
      url,
      bodyLimit,
      exposeHeadRoute: !traits.withoutHead,
      schema: {
        ...(params && { params }),
        ...(querystring && { querystring }),
        ...(body && { body }),
      },
      config: { declared },
      handler,
      ...Object.fromEntries(hooks),
    });
  }
}

function hooksOf(host: Host, declared: Declared): HookLists {
  const { begin, security, headers = [], signing, normalise, translate } = declared.traits;
  const hooks: HookLists = {
    onRequest: [],
    preValidation: [],
    preHandler: [],
    preSerialization: [],
    onSend: [],
  };
  if (begin) {
    hooks.onRequest.push((request, reply, done) => {
      begin(request, reply);
      done();
    });
  }
  if (typeof security === "object") {
    const admit = createAdmission(host, security, headers);
    (security.coversBody ? hooks.preValidation : hooks.onRequest).push(admit);
  } else if (headers.length > 0) hooks.onRequest.push(headerCheck(headers));

  const verify = signingOfBody(declared)?.verify;
  if (verify) hooks.preValidation.push(verify);
  if (normalise) {
    const { query = declared.traits.query, body } = declared.operation;
    const schemas = { query, body };
    hooks.preValidation.push((request, _reply, done) => {
      normalise(request, schemas);
      done();
    });
  }
  const own = ownHeadersOf(declared);
  if (own.length > 0) hooks.preHandler.push(headerCheck(own));
  if (translate) {
    hooks.preSerialization.push((_request, reply, body, done) =>
      done(null, reply.statusCode < 400 ? translate(body) : body),
    );
  }
  if (signing) {
    hooks.onSend.push(async (_request, reply, payload) => {
      if (typeof payload === "string" && payload !== "") await signing.sign(reply, payload);
      return payload;
    });
  }
  return hooks;
}

function headerCheck(
  headers: readonly Header[],
): (request: FastifyRequest, reply: unknown, done: () => void) => void {
  return (request, _reply, done) => {
    checkHeaders(request, headers);
    done();
  };
}
