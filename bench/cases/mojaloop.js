import { randomInt, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Pool } from "undici";
import { GenericKey, MojaloopClient } from "../../dist/client/index.js";
import { insertBaseline } from "../baselines/insert.js";
import { percentile } from "../compare.js";
import { openAccounts } from "../gsma.js";

const CONNECTIONS = 64;
const PATIENCE_MS = 120_000;
const TRANSACTIONS = "/mojaloop/thirdpartyRequests/transactions";

/**
 * The request, its acknowledgement, the authorization request, its answer and the final PATCH. The
 * seven messages between the hub and its two DFSPs are handled and logged, but are not HTTP.
 */
const HTTP_MESSAGES = 5;

export const title = `Whole Mojaloop transfers without JWS, against one bare INSERT for each of ${HTTP_MESSAGES} HTTP messages`;

/**
 * @param {import("../stage.js").Stage} stage
 * @returns {Promise<Record<"work" | "baseline", import("../compare.js").Side>>}
 */
export async function prepare(stage) {
  const payglot = await stage.startPayglot();
  const key = new GenericKey();
  const nextRequest = await setScene(payglot, key);
  const pisp = await startPisp(stage, payglot);
  const countPaid = () => payglot.count("payments WHERE is_incoming AND status = 'completed'");
  let isWarm = false;

  async function work(wanted, connections = CONNECTIONS) {
    // The warm-up's count is meant for single requests.
    const count = Math.max(connections, Math.ceil(isWarm ? wanted : wanted / HTTP_MESSAGES));
    isWarm = true;
    const paidBefore = await countPaid();
    const transfers = Array.from({ length: count }, () => {
      const fields = nextRequest();
      return { id: fields.transactionRequestId, request: JSON.stringify(fields), ms: 0 };
    });
    // A challenge exists only once it is quoted, so the clock stops between the halves for signing.
    const startedAt = performance.now();
    let ms = await timed(transfers, connections, async (transfer) => {
      transfer.terms = await pisp.ask(transfer);
    });
    for (const transfer of transfers) {
      const signedPayload = key.sign(transfer.terms.challenge);
      transfer.acceptance = JSON.stringify({ responseType: "ACCEPTED", signedPayload });
    }
    ms += await timed(transfers, connections, (transfer) => pisp.approve(transfer));

    const lastAt = performance.now();
    while ((await countPaid()) - paidBefore < count && performance.now() - lastAt < PATIENCE_MS)
      await sleep(5);
    ms += performance.now() - lastAt;
    const paid = (await countPaid()) - paidBefore;
    if (paid !== count)
      throw new Error(`${count} transfers completed, but ${paid} payees were paid`);
    const latencies = transfers.map((transfer) => transfer.ms);
    return {
      count,
      startedAt,
      rate: (count / ms) * 1000,
      p50: percentile(latencies, 0.5),
      p99: percentile(latencies, 0.99),
    };
  }

  const insert = await insertBaseline(stage, payglot, () => ({
    method: "POST",
    path: TRANSACTIONS,
    headers: { "content-type": "application/json" },
    body: JSON.stringify(nextRequest()),
  }));
  let inserts;
  async function baseline(wanted, connections) {
    inserts = await insert(inserts ? wanted * HTTP_MESSAGES : wanted, connections);
    return { ...inserts, rate: inserts.rate / HTTP_MESSAGES };
  }
  return { work, baseline };
}

/**
 * @template {{ ms: number }} T
 * @param {T[]} transfers
 * @param {number} connections
 * @param {(transfer: T) => Promise<void>} step
 * @returns {Promise<number>} How long it took to take the step for all of them.
 */
async function timed(transfers, connections, step) {
  const waiting = transfers.values();
  const startedAt = performance.now();
  const takeTurns = async () => {
    for (const transfer of waiting) {
      const from = performance.now();
      await step(transfer);
      transfer.ms += performance.now() - from;
    }
  };
  await Promise.all(Array.from({ length: connections }, takeTurns));
  return performance.now() - startedAt;
}

/**
 * Links payers at the first DFSP, and opens a merchant at the second.
 * @param {import("../stage.js").Payglot} payglot
 * @param {GenericKey} key
 * @returns {Promise<() => object>} Makes a transaction request.
 */
async function setScene(payglot, key) {
  const {
    url,
    admin,
    mojaloop,
    client: { clientId, redirectUris },
  } = payglot;
  const { dfspId, otherDfspId } = mojaloop;
  const identifiers = { accountid: "bench-shop", bankname: otherDfspId };
  await admin("POST", "/admin/customers", {
    id: "bench-shop",
    name: "Shop",
    accounts: [{ currency: "GBP", identifiers }],
  });
  const client = new MojaloopClient({ url, clientId, redirectUris });
  const receiver = await client.listen();
  await admin("PATCH", `/admin/clients/${clientId}`, { mojaloopCallbackUrl: receiver.url });
  const link = async (userId) => {
    const [{ address }] = await client.accounts(dfspId, userId);
    await client.completeLink(
      await client.beginLink({ dfspId, userId, addresses: [address], channel: "OTP" }),
      "123456",
      key,
    );
    return address;
  };
  const addresses = await Promise.all((await openAccounts(payglot, 100)).map(link));
  const payee = await client.findParty("ACCOUNT_ID", "bench-shop");
  receiver.close();
  return () => ({
    transactionRequestId: randomUUID(),
    payer: {
      partyIdType: "THIRD_PARTY_LINK",
      partyIdentifier: addresses[randomInt(addresses.length)],
      fspId: dfspId,
    },
    payee,
    amountType: "SEND",
    amount: { amount: "5", currency: "GBP" },
    transactionType: { scenario: "PAYMENT", initiator: "PAYER", initiatorType: "CONSUMER" },
    expiration: new Date(Date.now() + 600_000).toISOString(),
  });
}

/**
 * A PISP that does as little as it can, since it shares the machine with the server.
 * @param {import("../stage.js").Stage} stage
 * @param {import("../stage.js").Payglot} payglot
 */
async function startPisp(stage, { url, admin, client: { clientId }, mojaloop }) {
  /** Who waits for the next callback about each transaction request. */
  const waiting = new Map();
  const server = createServer((request, response) => {
    const isAcknowledgement = request.method === "PUT" && !request.url.endsWith("/error");
    let text = "";
    request.on("data", (chunk) => {
      text += chunk;
    });
    request.on("end", () => {
      response.writeHead(request.method === "POST" ? 202 : 200, ["content-length", "0"]).end();
      if (isAcknowledgement) return;
      const body = JSON.parse(text);
      waiting.get(body.transactionRequestId ?? request.url.split("/")[3])?.(body);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const pool = new Pool(url, { connections: CONNECTIONS });
  stage.cleanup.add(async () => server.close().closeAllConnections());
  stage.cleanup.add(() => pool.destroy());
  await admin("PATCH", `/admin/clients/${clientId}`, {
    mojaloopCallbackUrl: `http://127.0.0.1:${server.address().port}`,
  });
  const headers = {
    "content-type": "application/vnd.interoperability.thirdparty+json;version=1.0",
    date: new Date().toUTCString(),
    "fspiop-source": clientId,
    "fspiop-destination": mojaloop.dfspId,
  };

  // `pool.request` would make a stream of each empty answer.
  const send = (method, path, body) =>
    new Promise((resolve, reject) => {
      pool.dispatch(
        { method, path, headers, body },
        {
          onRequestStart() {},
          onResponseStart: (_controller, status) => resolve(status),
          onResponseError: (_controller, error) => reject(error),
        },
      );
    });

  async function exchange(id, method, path, body) {
    const callback = new Promise((resolve) => waiting.set(id, resolve));
    const status = await send(method, path, body);
    if (status >= 300) throw new Error(`${method} ${path}: ${status}`);
    const answer = await callback;
    waiting.delete(id);
    if (answer.errorInformation) throw new Error(`${method} ${path}: ${JSON.stringify(answer)}`);
    return answer;
  }
  return {
    ask: ({ id, request }) => exchange(id, "POST", TRANSACTIONS, request),
    async approve({ id, terms, acceptance }) {
      const path = `/mojaloop/thirdpartyRequests/authorizations/${terms.authorizationRequestId}`;
      const { transactionState } = await exchange(id, "PUT", path, acceptance);
      if (transactionState !== "COMPLETED") throw new Error(`A transfer ended ${transactionState}`);
    },
  };
}
