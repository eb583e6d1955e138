import type { TSchema, TUnknown } from "@sinclair/typebox";
import type { Api } from "../../../http/app.ts";
import type { Host } from "../host.ts";
import type { Handler, Method, Operation, Traits } from "./declaration.ts";
import { type Entry, registerRoutes } from "./routing.ts";

/** A group of a standard's operations, which share their traits. */
export class Operations {
  readonly #entries: Entry[];
  readonly #traits: Traits;

  constructor(entries: Entry[], traits: Traits = {}) {
    this.#entries = entries;
    this.#traits = traits;
  }

  /** A group within this one. */
  with(traits: Traits): Operations {
    const outer = this.#traits;
    const headers = [...(outer.headers ?? []), ...(traits.headers ?? [])];
    const answers = { ...outer.answers, ...traits.answers };
    return new Operations(this.#entries, { ...outer, ...traits, headers, answers });
  }

  /** Declares an operation at one path, or at several that mean the same. */
  add<
    Params extends TSchema = TUnknown,
    Query extends TSchema = TUnknown,
    Body extends TSchema = TUnknown,
  >(
    method: Method,
    paths: string | readonly string[],
    operation: Operation<Params, Query, Body>,
    handler: Handler<Params, Query, Body>,
  ): void {
    const declared = { method, operation, traits: this.#traits };
    this.#entries.push({ declared, paths: [paths].flat(), handler: handler as Entry["handler"] });
  }
}

export interface ApiDeclaration
  extends Pick<Api, "correlationHeader" | "beforeRouting" | "owns" | "sendError"> {
  declare(api: Operations): void;
}

/** A standard's API. Its routes, their checks and its reference all come from what it declares. */
export function declareApi(host: Host, { declare, ...api }: ApiDeclaration): Api {
  return {
    ...api,
    register(app) {
      const entries: Entry[] = [];
      declare(new Operations(entries));
      registerRoutes(app, host, entries);
    },
  };
}
