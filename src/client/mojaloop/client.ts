import { hash, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import type { Expectation } from "./callbacks.ts";
import { Channel, canonicalJson, type MojaloopOptions } from "./channel.ts";
import type {
  Authenticator,
  AuthorizationRequest,
  LinkableAccount,
  LinkRequest,
  MojaloopLink,
  MojaloopParty,
  PendingLink,
  TransactionOutcome,
  TransactionStatus,
  TransferRequest,
} from "./types.ts";

const TRANSACTIONS = "/thirdpartyRequests/transactions";
const AUTHORIZATIONS = "/thirdpartyRequests/authorizations";
const DEFAULT_EXPIRY_MS = 5 * 60_000;

/**
 * A PISP of the Mojaloop Third Party API. Each method sends a request and resolves with its
 * callback, or rejects with a `MojaloopError`, so callbacks must reach this object's `handler`.
 */
export class MojaloopClient {
  /** Serves the callback URL. */
  readonly handler: RequestListener;
  readonly #channel: Channel;
  readonly #callbackUri: string | undefined;

  constructor(options: MojaloopOptions) {
    this.#channel = new Channel(options);
    this.#callbackUri = options.redirectUris?.[0];
    this.handler = (request, response) => this.#channel.callbacks.handle(request, response);
  }

  /** Serves `handler` on loopback. Register `url` as the client's `mojaloopCallbackUrl`. */
  async listen(port = 0): Promise<{ url: string; close(): void }> {
    const server = createServer(this.handler);
    await once(server.listen(port, "127.0.0.1"), "listening");
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    return { url, close: () => server.close().closeAllConnections() };
  }

  /** The DFSPs that accounts can be linked at. */
  async providers(): Promise<string[]> {
    return (await this.#get<{ providers: string[] }>(["services", "THIRD_PARTY_DFSP"])).providers;
  }

  async accounts(dfspId: string, userId: string): Promise<LinkableAccount[]> {
    const body = await this.#get<Record<string, LinkableAccount[]>>(["accounts", userId], dfspId);
    return body.accountList ?? body.accounts ?? [];
  }

  async findParty(type: string, id: string, subId?: string): Promise<MojaloopParty> {
    return (
      await this.#get<{ party: MojaloopParty }>(["parties", type, id, ...(subId ? [subId] : [])])
    ).party;
  }

  async beginLink({
    dfspId,
    userId,
    addresses,
    channel,
    callbackUri = this.#callbackUri,
  }: LinkRequest): Promise<PendingLink> {
    const consentRequestId = randomUUID();
    const scopes = addresses.map((address) => ({ address, actions: ["ACCOUNTS_TRANSFER"] }));
    const body = { consentRequestId, userId, scopes, authChannels: [channel], callbackUri };
    const path = `/consentRequests/${consentRequestId}`;
    const { authUri } = await this.#channel.ask<{ authUri?: string }>(
      { method: "POST", path: "/consentRequests", destination: dfspId, body },
      orError(`PUT ${path}`, path),
    );
    return { dfspId, consentRequestId, authUri };
  }

  /** `authToken` is the customer's code, or that query parameter of the address the browser returned to. */
  async completeLink(
    pending: PendingLink,
    authToken: string,
    authenticator: Authenticator,
  ): Promise<MojaloopLink> {
    const { dfspId: destination, consentRequestId } = pending;
    const requestPath = `/consentRequests/${consentRequestId}`;
    const { consentId, scopes } = await this.#channel.ask<MojaloopLink>(
      { method: "PATCH", path: requestPath, destination, body: { authToken } },
      orError(`POST /consents ${consentRequestId}`, requestPath),
    );
    const challenge = hash("sha256", canonicalJson({ consentId, scopes }));
    const credential = { ...(await authenticator.register(challenge)), status: "PENDING" };
    const path = `/consents/${consentId}`;
    await this.#channel.ask(
      { method: "PUT", path, destination, body: { scopes, status: "ISSUED", credential } },
      { ...orError(`PATCH ${path}`, path), accepts: ({ body }) => "credential" in body },
    );
    return { dfspId: destination, consentId, scopes };
  }

  async unlink({ dfspId, consentId }: MojaloopLink): Promise<void> {
    const path = `/consents/${consentId}`;
    await this.#channel.ask(
      { method: "DELETE", path, destination: dfspId },
      { ...orError(`PATCH ${path}`, path), accepts: ({ body }) => body.status === "REVOKED" },
    );
  }

  /** Resolves with the terms, which `approve` or `reject` then answers. */
  requestTransfer(request: TransferRequest): Promise<AuthorizationRequest> {
    const {
      link,
      payee,
      amount,
      note,
      amountType = "SEND",
      transactionRequestId = randomUUID(),
    } = request;
    const {
      address = link.scopes[0]?.address,
      expiration = new Date(Date.now() + DEFAULT_EXPIRY_MS),
    } = request;
    const body = {
      transactionRequestId,
      payer: { partyIdType: "THIRD_PARTY_LINK", partyIdentifier: address, fspId: link.dfspId },
      payee,
      amountType,
      amount: { ...amount, amount: amount.amount.replace(/\.0*$|(\.\d*[1-9])0+$/, "$1") },
      transactionType: { scenario: "TRANSFER", initiator: "PAYER", initiatorType: "CONSUMER" },
      note,
      expiration: expiration.toISOString(),
    };
    return this.#channel.ask(
      { method: "POST", path: TRANSACTIONS, destination: link.dfspId, body },
      orError(
        `POST ${AUTHORIZATIONS} ${transactionRequestId}`,
        `${TRANSACTIONS}/${transactionRequestId}`,
      ),
    );
  }

  async approve(
    terms: AuthorizationRequest,
    authenticator: Authenticator,
  ): Promise<TransactionOutcome> {
    return this.#answer(terms, {
      responseType: "ACCEPTED",
      signedPayload: await authenticator.sign(terms.challenge),
    });
  }

  reject(terms: AuthorizationRequest): Promise<TransactionOutcome> {
    return this.#answer(terms, { responseType: "REJECTED" });
  }

  status(dfspId: string, transactionRequestId: string): Promise<TransactionStatus> {
    return this.#get(["thirdpartyRequests", "transactions", transactionRequestId], dfspId);
  }

  #answer(
    { authorizationRequestId, transactionRequestId, payer }: AuthorizationRequest,
    body: object,
  ): Promise<TransactionOutcome> {
    const path = `${TRANSACTIONS}/${transactionRequestId}`;
    return this.#channel.ask(
      {
        method: "PUT",
        path: `${AUTHORIZATIONS}/${authorizationRequestId}`,
        destination: payer.fspId,
        body,
      },
      orError(`PATCH ${path}`, path),
    );
  }

  #get<T>(segments: readonly string[], destination?: string): Promise<T> {
    const plain = `/${segments.join("/")}`;
    const path = `/${segments.map(encodeURIComponent).join("/")}`;
    return this.#channel.ask({ method: "GET", path, destination }, orError(`PUT ${plain}`, plain));
  }
}

function orError(name: string, path: string): Expectation {
  return { names: [name, `PUT ${path}/error`] };
}
