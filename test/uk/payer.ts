import {
  constants,
  createPrivateKey,
  createPublicKey,
  randomUUID,
  sign,
  verify,
} from "node:crypto";
import { expect } from "vitest";
import type { Tokens, UkClient, UkPaymentConsent } from "../../src/client/index.ts";
import type { Bank } from "../support/bank.ts";
import { type Options, send } from "../support/http.ts";
import { thirdParty } from "../support/oauth.ts";
import { type Cardholder, intent } from "../support/uk.ts";
import { expectPublished } from "../support/uk-specs.ts";

export const [IAT, ISS, TAN] = ["iat", "iss", "tan"].map(
  (name) => `http://openbanking.org.uk/${name}`,
) as [string, string, string];
export const ELSEWHERE = {
  SchemeName: "UK.OBIE.SortCodeAccountNumber",
  Identification: "08080021325698",
  Name: "ACME Inc",
};
export const Risk = { MerchantCategoryCode: "5967" };
const PSS = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
const base64url = (text: string) => Buffer.from(text).toString("base64url");

export type Payer = Awaited<ReturnType<typeof payer>>;
type Call = Options & { token?: string; key?: string };

export const gbp = (Amount: string) => ({ Amount, Currency: "GBP" });
export const accountOf = ({ DebtorAccount, name }: Cardholder) => ({
  ...DebtorAccount,
  Name: name,
});

export function single(Amount = "10.00", more: object = {}) {
  const ids = { InstructionIdentification: "ACME412", EndToEndIdentification: "FRESCO.21302" };
  return { ...ids, InstructedAmount: gbp(Amount), CreditorAccount: ELSEWHERE, ...more };
}

/**
 * A payment initiator that shares no JOSE code with the bank. It checks the signature of every
 * answer, and holds the answer against the published files.
 */
export async function payer(
  bank: Bank,
  version = "v3.1",
  client = bank.strictClient,
  area = "/pisp",
) {
  const party = await thirdParty(bank, "uk", client, { hybrid: true });
  const ownToken = await party.ownToken("payments");
  const { keys } = (await send("GET", `${bank.issuers.uk}/jwks`)).body;

  function detached(text: string, claims: object = {}, jwk = client.privateJwk) {
    const about = {
      [IAT]: Math.floor(Date.now() / 1000),
      [ISS]: client.clientId,
      [TAN]: "openbanking.org.uk",
    };
    const header = base64url(
      JSON.stringify({
        alg: "PS256",
        kid: client.privateJwk.kid,
        ...about,
        crit: [IAT, ISS, TAN],
        ...claims,
      }),
    );
    const key = createPrivateKey({ key: jwk as never, format: "jwk" });
    return `${header}..${sign("sha256", Buffer.from(`${header}.${base64url(text)}`), { key, ...PSS }).toString("base64url")}`;
  }

  /** The payload of a JWS by the bank. */
  function opened(jws: string, text?: string) {
    const [header = "", attached = "", signature = ""] = jws.split(".");
    const claims = JSON.parse(Buffer.from(header, "base64url").toString());
    const key = createPublicKey({ key: keys.find(({ kid }) => kid === claims.kid), format: "jwk" });
    const payload = text === undefined ? attached : base64url(text);
    expect(claims).toMatchObject({ alg: "PS256", crit: [IAT, ISS, TAN], [ISS]: bank.issuers.uk });
    expect(
      verify(
        "sha256",
        Buffer.from(`${header}.${payload}`),
        { key, ...PSS },
        Buffer.from(signature, "base64url"),
      ),
    ).toBe(true);
    return JSON.parse(Buffer.from(payload, "base64url").toString());
  }

  async function call(
    method: string,
    route: string,
    { token = ownToken, key = randomUUID(), body, headers }: Call = {},
  ) {
    const path = route.startsWith("/event") ? route : area + route;
    const text = typeof body === "object" ? JSON.stringify(body) : (body as string | undefined);
    const signed = text && { "x-idempotency-key": key, "x-jws-signature": detached(text) };
    const answer = await send(method, `${party.url}/open-banking/${version}${path}`, {
      dispatcher: party.dispatcher,
      body: text,
      headers: { authorization: `Bearer ${token}`, ...signed, ...headers },
    });
    if (answer.text && path !== "/events") {
      expect(answer.headers["x-jws-signature"], answer.text).toMatch(/^[\w-]+\.\.[\w-]+$/);
      opened(`${answer.headers["x-jws-signature"]}`, answer.text);
    }
    expectPublished(version, method, path, answer);
    return answer;
  }

  const ask = (product: string, Data: object, options?: Call) =>
    call("POST", `/${product}-consents`, { body: { Data, Risk }, ...options });

  /** A consent that the customer has agreed to, and the means to use it. */
  async function grant(
    product: string,
    Data: { Initiation: object; [field: string]: unknown },
    customer: { id: string },
  ) {
    const created = await ask(product, Data);
    expect(created.status, created.text).toBe(201);
    const id: string = created.body.Data.ConsentId;
    const { access_token: token } = await party.authorize(intent(id, "payments"), customer);
    const { Initiation } = Data;
    return {
      id,
      token,
      created: created.body,
      read: async () => (await call("GET", `/${product}-consents/${id}`)).body.Data,
      submit: (more: object = {}, options?: Call, via = call) =>
        via("POST", `/${product}s`, {
          token,
          body: { Data: { ConsentId: id, Initiation, ...more }, Risk },
          ...options,
        }),
    };
  }

  /** Follows an answer's own link. */
  const again = async ({ body }: { body: { Links: { Self: string } } }, rest = "") =>
    call("GET", body.Links.Self.replace(/^.*\/(pisp|vrp)\//, "/") + rest);

  return { ...party, call, ask, grant, again, detached, opened };
}

export const VRP = "domestic-vrp";

export function recurring(
  control: object = {},
  Initiation: object = { CreditorAccount: ELSEWHERE },
) {
  const ControlParameters = {
    MaximumIndividualAmount: gbp("40.00"),
    PeriodicLimits: [{ PeriodType: "Week", PeriodAlignment: "Consent", ...gbp("50.00") }],
    VRPType: ["UK.OBIE.VRPType.Other"],
    PSUAuthenticationMethods: ["UK.OBIE.SCANotRequired"],
    ...control,
  };
  return { ControlParameters, Initiation };
}

/** What a recurring payment adds to its consent's `Initiation`. */
export function instructing(Amount: string, more: object = {}) {
  const manner = {
    PSUAuthenticationMethod: "UK.OBIE.SCANotRequired",
    VRPType: "UK.OBIE.VRPType.Other",
  };
  return { ...manner, Instruction: single(Amount, more) };
}

export const PRODUCTS = [
  "domestic-payment",
  "domestic-scheduled-payment",
  "domestic-standing-order",
  VRP,
] as const;

/** The `Data` of a consent whose first payment is 10.00, made at `at` if it has a date. */
export function consentData(product: string, version: string, at: Date, accounts: object = {}) {
  const parties = { CreditorAccount: ELSEWHERE, ...accounts };
  if (product === VRP) return recurring({}, parties);
  if (product === "domestic-payment") return { Initiation: single("10.00", parties) };
  const date = at.toISOString();
  const timing =
    version === "v3.1"
      ? { Frequency: "IntrvlMnthDay:12:01", FirstPaymentDateTime: date }
      : { MandateRelatedInformation: { Frequency: { Type: "YEAR" }, FirstPaymentDateTime: date } };
  const Initiation =
    product === "domestic-scheduled-payment"
      ? single("10.00", { ...parties, RequestedExecutionDateTime: date })
      : { ...timing, FirstPaymentAmount: gbp("10.00"), ...parties };
  return { Permission: "Create", Initiation };
}

/** Has the typed client submit the consent's order, or pay 10.00 under a recurring one. */
export function order({ payments }: UkClient, tokens: Tokens, consent: UkPaymentConsent) {
  return consent.product === VRP
    ? payments.pay(tokens, consent as never, { InstructedAmount: gbp("10.00") })
    : payments.submit(tokens, consent as never);
}
