import { createPrivateKey, createPublicKey, hash, randomUUID } from "node:crypto";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { GenericKey } from "../../src/client/index.ts";
import { send } from "../support/http.ts";
import {
  addPayee,
  CALLBACK_URI,
  expectMoneyConserved,
  openMailbox,
  sender,
  TRANSACTIONS,
  transactionRequest,
  useScheme,
} from "./fixtures/scheme.ts";

const sdk = createRequire(import.meta.url)("@mojaloop/sdk-standard-components");
const bank = await useScheme();
const mailbox = await openMailbox();
const { clientId, privateJwk, cert, key } = bank.strictClient;
await bank.admin("PATCH", `/admin/clients/${clientId}`, { mojaloopCallbackUrl: mailbox.url });

const logger = sdk.Logger.loggerFactory({ context: "test" });
logger.setLevel("error");
const jwsSigningKey = createPrivateKey({ key: { ...privateJwk }, format: "jwk" }).export({
  type: "pkcs8",
  format: "pem",
});
const config = { logger, dfspId: clientId, jwsSign: true, jwsSigningKey };
// The SDK leaves GETs unsigned, so they need the certificate. The rest is proved by JWS alone.
const overTls = {
  ...config,
  peerEndpoint: `${new URL(bank.tlsUrl).host}/mojaloop`,
  tls: { enabled: true, creds: { ca: bank.caCert, cert, key } },
};
const lookups = {
  thirdParty: new sdk.ThirdpartyRequests(overTls),
  fspiop: new sdk.MojaloopRequests(overTls),
};
const requests = new sdk.ThirdpartyRequests({
  ...config,
  peerEndpoint: `${new URL(bank.url).host}/mojaloop`,
  tls: { enabled: false },
});

const [jwk] = (await send("GET", `${bank.url}/mojaloop/jwks.json`)).body.keys;
const pem = createPublicKey({ key: jwk, format: "jwk" }).export({ type: "spki", format: "pem" });
const validator = new sdk.Jws.validator({
  logger,
  validationKeys: { payglot: pem, demobank: pem, hub: pem },
});

async function verified(line: string) {
  const { headers, body } = await mailbox.next(line);
  expect(validator.validate({ headers, body })).toBe(true);
  expect(
    JSON.parse(
      Buffer.from(
        JSON.parse(`${headers["fspiop-signature"]}`).protectedHeader,
        "base64url",
      ).toString(),
    ),
  ).toHaveProperty("Date");
  return body;
}

test("a PISP on Mojaloop's SDK links and pays, with JWS in both directions", async () => {
  const [payer, payee, device] = [await bank.addCustomer(), await addPayee(bank), new GenericKey()];
  await lookups.thirdParty.getServices("THIRD_PARTY_DFSP");
  const [dfspId] = (await verified("PUT /services/THIRD_PARTY_DFSP")).providers;
  await lookups.thirdParty.getAccounts(payer.id, dfspId);
  const [{ address }] = (await verified(`PUT /accounts/${payer.id}`)).accountList;

  const consentRequestId = randomUUID();
  const scopes = [{ actions: ["ACCOUNTS_TRANSFER"], address }];
  await requests.postConsentRequests(
    {
      consentRequestId,
      userId: payer.id,
      scopes,
      authChannels: ["OTP"],
      callbackUri: CALLBACK_URI,
    },
    dfspId,
  );
  await verified(`PUT /consentRequests/${consentRequestId}`);
  await requests.patchConsentRequests(consentRequestId, { authToken: "123456" }, dfspId);
  const { consentId } = await verified("POST /consents");
  const credential = {
    ...device.register(hash("sha256", JSON.stringify({ consentId, scopes }))),
    status: "PENDING",
  };
  await requests.putConsents(consentId, { scopes, status: "ISSUED", credential }, dfspId);
  expect(await verified(`PATCH /consents/${consentId}`)).toEqual({
    credential: { status: "VERIFIED" },
  });

  const { partyIdentifier } = payee.party.partyIdInfo;
  await lookups.fspiop.getParties("MSISDN", partyIdentifier);
  const { party } = await verified(`PUT /parties/MSISDN/${partyIdentifier}`);
  const request = transactionRequest(address, party, { note: "Café ☕" });
  const path = `${TRANSACTIONS}/${request.transactionRequestId}`;
  await requests.postThirdpartyRequestsTransactions(request, dfspId);
  expect(await verified(`PUT ${path}`)).toMatchObject({ transactionRequestState: "RECEIVED" });
  const { challenge, authorizationRequestId } = await verified(
    "POST /thirdpartyRequests/authorizations",
  );
  await requests.putThirdpartyRequestsAuthorizations(
    { responseType: "ACCEPTED", signedPayload: device.sign(challenge) },
    authorizationRequestId,
    dfspId,
  );
  expect(await verified(`PATCH ${path}`)).toMatchObject({ transactionState: "COMPLETED" });
  await expectMoneyConserved(bank);
  expect(await bank.account(payee)).toMatchObject({ balance: "9.90" });

  const quote = bank.messages
    .internal()
    .find(({ operation }) => operation === "PUT /quotes/:id").body;
  const ilp = sdk.Ilp.ilpFactory(sdk.Ilp.ILP_VERSIONS.v1, { secret: "unused", logger });
  expect(ilp.decodeIlpPacket(quote.ilpPacket)).toMatchObject({
    amount: "1000",
    account: `g.demobank.msisdn.${partyIdentifier}`,
  });
  expect(ilp.getTransactionObject(quote.ilpPacket)).toMatchObject({
    amount: quote.transferAmount,
    note: "Café ☕",
  });
});

test("error callbacks are signed too, and a strict client's callbackUri must be registered", async () => {
  const consentRequestId = randomUUID();
  const scopes = [{ address: randomUUID(), actions: ["ACCOUNTS_TRANSFER"] }];
  await requests.postConsentRequests(
    {
      consentRequestId,
      userId: "anyone",
      scopes,
      authChannels: ["WEB"],
      callbackUri: "https://other.example/",
    },
    "payglot",
  );
  expect(
    (await verified(`PUT /consentRequests/${consentRequestId}/error`)).errorInformation.errorCode,
  ).toBe("6204");
});

test("the SDK's signature holds for one body, path, method and destination", async () => {
  const path = `/thirdpartyRequests/authorizations/${randomUUID()}`;
  const headers = {
    "fspiop-source": clientId,
    "fspiop-destination": "payglot",
    date: new Date().toUTCString(),
  };
  const signed = {
    method: "PUT",
    uri: `${bank.url}/mojaloop${path}`,
    headers,
    body: { responseType: "REJECTED" },
  };
  new sdk.Jws.signer({ logger, signingKey: jwsSigningKey }).sign(signed);
  const put = async (to: string, body: unknown, change = {}) =>
    (await sender(bank.url, clientId)("PUT", to, body, { ...headers, ...change })).status;
  expect(await put(path, signed.body)).toBe(200);
  expect(await put(path, { responseType: "ACCEPTED" })).toBe(400);
  expect(await put(`/thirdpartyRequests/authorizations/${randomUUID()}`, signed.body)).toBe(400);
  expect(await put(path, signed.body, { "fspiop-destination": "demobank" })).toBe(400);
  expect(await put(path, signed.body, { date: new Date(0).toUTCString() })).toBe(400);
});
