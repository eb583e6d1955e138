import type { Bank } from "../support/bank.ts";
import type { Answer } from "./wire.ts";

export type Json = ReturnType<typeof JSON.parse>;
export type Pair = [name: string, value: string];

export interface Route {
  method: string;
  url: string;
  schema: { body?: Json; querystring?: Json; params?: Json };
  /** An earlier route runs the same code on the same schema. */
  isAlias?: boolean;
}

/** A request before it is signed. Parameters, query and form are percent-encoded already. */
export interface Draft {
  params: Record<string, string>;
  query: Pair[];
  headers: Pair[];
  form?: Pair[];
  text?: string;
}

/** What makes a good request to one route. */
export interface Recipe {
  /** By name, for path parameters and for the fields that the schema asks for. */
  values?: Record<string, Json>;
  /** For a route that does not declare its body. */
  schema?: Json;
  json?: Json;
  /** A body that is not JSON. */
  text?: string;
  form?: Record<string, string>;
  query?: Record<string, string>;
  headers?: Record<string, string>;
  /** Where the route needs a token that a customer authorised: the owner's, and another client's. */
  token?: string;
  otherToken?: string;
}

export type Caller = "owner" | "nobody" | "another client" | "the wrong role";

/** How to get into one family of routes. */
export interface Door {
  /** Routes that are meant to answer anyone, as `METHOD /url`. */
  open?: RegExp;
  /** Routes at which another client has business of its own. */
  shared?: RegExp;
  /** Routes whose good request names nothing that exists, so the owner is refused as well. */
  unreached?: RegExp;
  /** The routes behind a wildcard. */
  expand?(route: Route): Route[];
  recipe(route: Route): Recipe | Promise<Recipe>;
  /** Adds the caller's credentials, and signs what the standard signs. */
  sign(draft: Draft, caller: Caller, route: Route, recipe: Recipe): Draft | Promise<Draft>;
  /** By default, 401 and 403. */
  turnsAway?(answer: Answer, route: Route): boolean;
}

/** What a door is built with. */
export interface Workshop {
  bank: Bank;
  /** A client with every role unless the settings say otherwise, and a key. */
  addClient(settings?: object): Promise<Json>;
  /** A good POST to a route, by default the owner's, which must succeed. */
  post(url: string, recipe?: Recipe, caller?: Caller): Promise<Answer>;
  /** Makes something once, and again after a request that may have changed it. */
  once<T>(key: string, make: () => Promise<T>): Promise<T>;
  /** A demo customer's IBAN. */
  iban(customerId: string, currency: string): Promise<string>;
}

export const nameOf = ({ method, url }: Route) => `${method} ${url}`;

export function withHeaders(draft: Draft, headers: Record<string, string | undefined>): Draft {
  const given = new Set(draft.headers.map(([name]) => name));
  const added = Object.entries(headers).filter(([name, value]) => value && !given.has(name));
  return { ...draft, headers: [...draft.headers, ...(added as Pair[])] };
}
