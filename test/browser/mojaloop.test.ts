import { describe, expect, test } from "vitest";
import type { Authenticator } from "../../src/client/index.ts";
import {
  addPayee,
  addPisp,
  expectMoneyConserved,
  gbp,
  useScheme,
} from "../mojaloop/fixtures/scheme.ts";
import { signIn, startLanding, useBrowser } from "../support/browser.ts";

const browser = await useBrowser();
const banks = {
  itself: await useScheme(),
  "an auth service": await useScheme({ mojaloopAuthService: "centralauth" }),
};

// As a PISP's page would do it: the challenge's text goes in as bytes, and binary fields come out in base64.
const WEBAUTHN = `
  const base64 = (buffer) => btoa(String.fromCharCode(...new Uint8Array(buffer)));
  const fields = ({ id, rawId, type, response }, names) =>
    ({ id, rawId: base64(rawId), type, response: Object.fromEntries(names.map((name) => [name, base64(response[name])])) });
  window.create = async (text) => fields(await navigator.credentials.create({ publicKey: {
    challenge: new TextEncoder().encode(text),
    rp: { name: "Test PISP" },
    user: { id: new Uint8Array(16), name: "customer", displayName: "Customer" },
    pubKeyCredParams: [{ type: "public-key", alg: -7 }],
    authenticatorSelection: { userVerification: "discouraged" },
  } }), ["clientDataJSON", "attestationObject"]);
  window.get = async (text, rawId) => fields(await navigator.credentials.get({ publicKey: {
    challenge: new TextEncoder().encode(text),
    allowCredentials: [{ type: "public-key", id: Uint8Array.from(atob(rawId), (c) => c.charCodeAt(0)) }],
    userVerification: "discouraged",
  } }), ["clientDataJSON", "authenticatorData", "signature"]);`;

/** A browser with a virtual security key that cannot verify its user, on the PISP's site. */
async function openDevice() {
  const page = await browser.openPage();
  await page.addInitScript(WEBAUTHN);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: { protocol: "ctap2", transport: "usb" },
  });
  // WebAuthn takes a name for its RP id, never an address.
  const site = (await startLanding()).redirectUri.replace("127.0.0.1", "localhost");
  let rawId = "";
  const key: Authenticator = {
    async register(challenge) {
      const fidoPayload: { rawId: string } = await page.evaluate(`create("${challenge}")`);
      ({ rawId } = fidoPayload);
      return { credentialType: "FIDO", fidoPayload };
    },
    sign: async (challenge) => ({
      signedPayloadType: "FIDO",
      fidoSignedPayload: await page.evaluate(`get("${challenge}", "${rawId}")`),
    }),
  };
  return { page, site, key };
}

async function begin(
  bank: (typeof banks)["itself"],
  site: string,
  channel: "WEB" | "OTP",
  mojaloop: object = {},
) {
  const { client } = await addPisp(bank, { redirectUris: [site], mojaloop });
  const payer = await bank.addCustomer();
  const addresses = (await client.accounts("payglot", payer.id)).map(({ address }) => address);
  return {
    client,
    payer,
    pending: await client.beginLink({
      dfspId: "payglot",
      userId: payer.id,
      addresses,
      channel,
      callbackUri: site,
    }),
  };
}

describe.each(Object.entries(banks))("with signatures verified by %s", (_name, bank) => {
  test("a customer links on the web and pays with a FIDO key", async () => {
    const { page, site, key } = await openDevice();
    const { client, payer, pending } = await begin(bank, site, "WEB");
    await page.goto(`${pending.authUri}`);
    await signIn(page, payer);
    await expect.poll(() => page.content()).toContain("you confirm each payment");
    await page.locator("button[value=approve]").click();
    await page.waitForURL(({ hostname }) => hostname === "localhost");
    const link = await client.completeLink(
      pending,
      `${new URL(page.url()).searchParams.get("authToken")}`,
      key,
    );

    const { party: payee } = await addPayee(bank);
    const ask = () => client.requestTransfer({ link, payee, amount: gbp("10") });
    const [overtaken, replayed, paid] = [await ask(), await ask(), await ask()];
    const [earlier, later] = [await key.sign(overtaken.challenge), await key.sign(paid.challenge)];
    const having = (signed: object) => ({ ...key, sign: () => signed });
    expect(await client.approve(paid, having(later))).toMatchObject({
      transactionState: "COMPLETED",
    });
    await expect(client.approve(replayed, having(later))).rejects.toMatchObject({ code: "6201" });
    // The counter has moved past this assertion.
    await expect(client.approve(overtaken, having(earlier))).rejects.toMatchObject({
      code: "6201",
    });

    await page.goto((await startLanding()).redirectUri.replace("127.0.0.1", "localhost"));
    await expect(client.approve(await ask(), key)).rejects.toMatchObject({ code: "6201" });
    await expectMoneyConserved(bank);
    expect(await bank.account(payer)).toMatchObject({ balance: "90.00" });
  });
});

test.each([
  { fidoOrigins: ["https://tpp.example"] },
  { fidoRpId: "tpp.example" },
  { requireUserVerification: true },
])("a credential that does not meet %j gets 6200", async (settings) => {
  const { page, site, key } = await openDevice();
  const { client, pending } = await begin(banks.itself, site, "OTP", settings);
  await page.goto(site);
  await expect(client.completeLink(pending, "123456", key)).rejects.toMatchObject({ code: "6200" });
});
