import type { IncomingHttpHeaders } from "node:http";
import type { JWK } from "jose";

/** Plays a third party against a running sandbox, and throws if anything goes other than it says. */
export type Demo = (stage: Stage) => Promise<void>;

export type Fields = Record<string, string>;

/** Calls the admin and sandbox routes. It throws at any answer that is not a success. */
export type Admin = <T = Fields>(method: string, path: string, body?: object) => Promise<T>;

/** Tells of a step, and of what came of it. */
export type Say = (step: string, ...results: string[]) => void;

/** A third party's callback receiver, on loopback. */
export interface Inbox {
  readonly url: string;
  /** The next callback, as it arrived. Call it before doing what causes the callback. */
  receive(): Promise<{ headers: IncomingHttpHeaders; body: string }>;
}

/** The sandbox's demo customers. */
export interface Cast {
  /** Alice. */
  readonly payer: { id: string; msisdn: string; sortCodeAccountNumber: string };
  /** The corner shop. */
  readonly merchant: { id: string; accountid: string };
  /** Dana, who is with another bank. */
  readonly elsewhere: { id: string; msisdn: string };
  readonly password: string;
  readonly oneTimeCode: string;
}

/** What the sandbox lends to a demo, so that a standard imports none of the sandbox's code. */
export interface Stage {
  /** The address without TLS. */
  readonly url: string;
  readonly issuers: Readonly<Record<string, string>>;
  /** The options that connect a typed client as the sandbox's strict client, over mutual TLS. */
  readonly strictClient: {
    readonly url: string;
    readonly caCert: string;
    readonly clientId: string;
    readonly privateJwk: JWK;
    readonly redirectUris: readonly string[];
    readonly cert?: string;
    readonly key?: string;
  };
  readonly cast: Cast;
  readonly admin: Admin;
  readonly inbox: Inbox;
  /** Begins the story. */
  narrator(title: string): Say;
  /** Business time, which on a server that is in use may be far ahead of the real one. */
  now(): Promise<number>;
  /** Alice agrees at her bank. Returns the address that she comes back to. */
  agreeAt(url: string | undefined): Promise<string>;
  /** A demo customer's account in a currency that has IBANs. */
  accountOf(customerId: string, currency: string): Promise<{ iban: string; balance: string }>;
}
