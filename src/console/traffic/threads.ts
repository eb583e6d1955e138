import { unescape as decodeUrl } from "node:querystring";
import type { Consent, PaymentConsent } from "../../engine/consents/consent.ts";
import type { Order } from "../../engine/orders/order.ts";
import type { Payment } from "../../engine/payments/payment.ts";
import type { Exchange } from "../../traffic/log.ts";
import { decodeTokens } from "./tokens.ts";

const ID = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|\\b[0-7][0-9a-hjkmnp-tv-z]{25}\\b";
const IDS = new RegExp(ID, "g");

/**
 * Names that belong to one flow, so that whatever else bears them is part of it too. An id of any
 * other kind, such as an account's, is shared by many flows and leads nowhere.
 */
const LINKS = new RegExp(
  [
    `(?:correlation|consentrequest|transactionrequest|authorizationrequest|quote|transfer)id"?: ?"?(${ID})`,
    "request_uri:([\\w-]{16,})",
    "/customer/requests/([\\w-]{16,})",
    "/auth/([\\w-]{16,})",
    `(?:code|auth_req_id)(?:=|": ?")(••••[0-9a-f]{10})`,
  ].join("|"),
  "g",
);
const ISSUED = /"access_token": ?"(••••[0-9a-f]{10})"/;
const MAX_HOPS = 6;

interface Marks {
  readonly ids: ReadonlySet<string>;
  readonly links: readonly string[];
  /** The tags of the access token that the exchange gave out, and of the one that it bore. */
  readonly issued?: string;
  readonly bore?: string;
}

type Named = Pick<Payment, "id" | "approvalId" | "details" | "clientId">;

const marksByExchange = new WeakMap<Exchange, Marks>();

/** The exchanges about a payment, after those that set up its consent or order. */
export function threadOfPayment(
  all: readonly Exchange[],
  payment: Payment,
  parent: PaymentConsent | Order | undefined,
  siblings: readonly Payment[],
): Exchange[] {
  const shared = parent ? namesOf(parent) : [];
  const ownNames = (each: Payment): string[] => namesOf(each).filter((id) => !shared.includes(id));
  const own = follow(all, ownNames(payment));
  const others = follow(all, siblings.filter(({ id }) => id !== payment.id).flatMap(ownNames));
  const about = [...follow(all, shared)];
  const refused = follow(
    all,
    about.flatMap(({ notes }) => (notes.declineReason && notes.requestId) || []),
  );
  const firstUse = all.find((each) => own.has(each) || others.has(each) || refused.has(each));
  // All of a consent is about a payment that is its only one, or that it made without being asked.
  const isWhole = (parent && "limits" in parent && parent.limits.maxCount === 1) || own.size === 0;
  const setUp = about.filter(({ sequence }) => isWhole || sequence < (firstUse?.sequence ?? 0));
  return withTokens(all, new Set([...own, ...setUp]));
}

export function threadOfRecord(
  all: readonly Exchange[],
  record: Consent | Order,
  payments: readonly Payment[],
): Exchange[] {
  const names = [record, ...payments].flatMap(namesOf);
  const refused = all.flatMap(
    ({ notes }) => (notes.declineReason?.consent?.id === record.id && notes.requestId) || [],
  );
  return withTokens(all, follow(all, [...names, ...refused]));
}

export function idsIn(exchange: Exchange): string[] {
  return [...marksOf(exchange).ids];
}

/** The record's own ids, and those by which its standard knows it. */
function namesOf({ id, approvalId, details, clientId }: Named): string[] {
  const named = JSON.stringify(details).match(/"(?:id|\w+Id|quotationReference)":"[^"]*"/g) ?? [];
  const ids = named.filter((pair) => !/^"(account|base|client|partner|batch|software)/i.test(pair));
  const theirs = ids.join().toLowerCase().match(IDS) ?? [];
  return [id, approvalId ?? id, ...theirs].filter((each) => each !== clientId);
}

function follow(all: readonly Exchange[], names: readonly string[]): Set<Exchange> {
  const known = new Set(names);
  const thread = new Set<Exchange>();
  for (let hop = 0, size = -1; hop < MAX_HOPS && known.size > Math.max(size, 0); hop += 1) {
    size = known.size;
    for (const exchange of all) {
      if (thread.has(exchange)) continue;
      const { ids, links } = marksOf(exchange);
      if (![...ids, ...links].some((name) => known.has(name))) continue;
      thread.add(exchange);
      for (const link of links) known.add(link);
    }
  }
  return thread;
}

/** Adds the requests that got the tokens in use, and puts all in order. */
function withTokens(all: readonly Exchange[], thread: ReadonlySet<Exchange>): Exchange[] {
  const borne = new Set([...thread].flatMap((each) => marksOf(each).bore ?? []));
  return all.filter((each) => thread.has(each) || borne.has(marksOf(each).issued ?? ""));
}

function marksOf(exchange: Exchange): Marks {
  const marks = marksByExchange.get(exchange) ?? readMarks(exchange);
  marksByExchange.set(exchange, marks);
  return marks;
}

function readMarks({ method, url, request, response, notes, between }: Exchange): Marks {
  const correlationId = request.header("x-correlationid");
  const plain = decodeUrl(
    [
      url,
      request.body,
      correlationId && `correlationid:${correlationId}`,
      response?.header("location"),
      // A list names many records and is about none of them.
      method === "GET" ? "" : response?.body,
    ].join("\n"),
  );
  const text =
    `${plain}\n${JSON.stringify(decodeTokens(plain).map(({ claims }) => claims))}`.toLowerCase();
  return {
    ids: new Set([...(notes.ids ?? []), ...(text.match(IDS) ?? [])].flatMap((id) => id ?? [])),
    links: [
      ...[...text.matchAll(LINKS)].flatMap(([, ...groups]) => groups.filter(Boolean)),
      // The server's own messages are noted with the flow that they belong to.
      ...((between && notes.ids?.at(-1)?.match(IDS)) ?? []),
    ],
    issued: ISSUED.exec(response?.body ?? "")?.[1],
    bore: /••••\w+/.exec(request.header("authorization") ?? "")?.[0],
  };
}
