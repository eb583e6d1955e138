import { execFile } from "node:child_process";
import { createPrivateKey, X509Certificate } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import PSD2Client from "js-nextgen-psd2";
import { Agent } from "undici";
import { expect, test } from "vitest";
import { createAuthority, issueClientCertificate } from "../../src/security/certificates.ts";
import { isWithinDomain } from "../../src/standards/berlin/access/domains.ts";
import { send } from "../support/http.ts";
import { startReceiver } from "../support/receiver.ts";
import { errorOf, payment, SEPA, SIGN_IN, useScene } from "./scene.ts";

const { bank, tpp, addPerson, balance } = await useScene();
const payer = await addPerson();
const strict = bank.strictClient as { cert: string; key: string; apiKey: string };
const addStrict = async (settings = {}) =>
  (await bank.admin("POST", "/sandbox/clients", { strict: true, ...settings })).body;

interface Tampering {
  client?: { cert: string; key: string };
  seal?: { cert: string; key: string };
  before?: object;
  after?: object;
  body?: string;
}

/** An initiation that js-nextgen-psd2 has signed, and that is then changed on its way. */
function initiate({ client = strict, seal = client, before, after, body }: Tampering = {}) {
  const signer = new PSD2Client(Buffer.from(seal.cert), Buffer.from(seal.key));
  const bytes = Buffer.from(JSON.stringify(payment(payer)));
  const { headers } = signer._signedRequest({ "PSU-IP-Address": "192.0.2.1", ...before }, bytes);
  const dispatcher = new Agent({
    connect: { ca: bank.caCert, cert: client.cert, key: client.key },
  });
  return send("POST", bank.tlsUrl + SEPA, {
    body: body ?? bytes,
    headers: { ...headers, ...after },
    dispatcher,
  });
}

test("js-nextgen-psd2 pays as a strict client, unmodified and with signing on", async () => {
  const customer = await addPerson();
  const authority = join(bank.data, "test-ca.pem");
  await writeFile(authority, bank.caCert);
  // The library has no option for an authority, so it runs where Node is told to trust one.
  const program = `
    const [url, given, psu, payment, signIn] = JSON.parse(process.argv[1]);
    const [cert, key] = [given.cert, given.key].map((text) => Buffer.from(text));
    const client = new (require("js-nextgen-psd2"))(cert, key, { sslCertificate: cert, sslKey: key });
    const call = async (method, path, body) =>
      (await client.send(method, url + path, { "psu-id": psu, "PSU-IP-Address": "192.0.2.1" }, body)).body;
    call("post", "${SEPA}", payment).then(async ({ _links }) => {
      const started = await call("post", _links.startAuthorisationWithPsuAuthentication.href, signIn);
      await call("put", started._links.authoriseTransaction.href, { scaAuthenticationData: "123456" });
      console.log((await call("get", _links.status.href)).transactionStatus);
    });`;
  const input = JSON.stringify([bank.tlsUrl, strict, customer.id, payment(customer), SIGN_IN]);
  const { stdout } = await promisify(execFile)(process.execPath, ["-e", program, input], {
    env: { NODE_EXTRA_CA_CERTS: authority },
  });
  expect([stdout.trim(), await balance(customer)]).toEqual(["ACSC", "90.00"]);
});

test.each<[string, Tampering, string]>([
  ["no signature", { after: { Signature: undefined } }, "SIGNATURE_MISSING"],
  ["no digest", { after: { Digest: undefined } }, "SIGNATURE_INVALID"],
  ["another body", { body: "{}" }, "SIGNATURE_INVALID"],
  [
    "a changed header",
    { before: { "PSU-ID": "a" }, after: { "PSU-ID": payer.id } },
    "SIGNATURE_INVALID",
  ],
  ["an unsigned PSU-ID", { after: { "PSU-ID": payer.id } }, "SIGNATURE_INVALID"],
  ["no seal", { after: { "TPP-Signature-Certificate": undefined } }, "CERTIFICATE_MISSING"],
  ["a broken seal", { after: { "TPP-Signature-Certificate": "AAAA" } }, "CERTIFICATE_INVALID"],
])("refuses a strict client's request with %s", async (_name, tampering, code) => {
  expect(errorOf(await initiate(tampering))).toBe(`401 ${code}`);
});

test("refuses another client's seal, and a certificate without the role whatever is registered", async () => {
  const issuer = await addStrict({ roles: ["funds-confirmation"] });
  expect(errorOf(await initiate({ seal: issuer }))).toBe("401 CERTIFICATE_INVALID");
  await bank.admin("PATCH", `/admin/clients/${issuer.clientId}`, { roles: ["payments"] });
  const refusal = await initiate({ client: issuer });
  expect([errorOf(refusal), refusal.text]).toEqual([
    "401 ROLE_INVALID",
    expect.stringContaining("certificate"),
  ]);
});

test("takes no API key from a strict client, and no wrong digest from any", async () => {
  expect(errorOf(await tpp.initiate(payer, {}, { "x-api-key": strict.apiKey }))).toBe(
    "401 CERTIFICATE_MISSING",
  );
  expect(errorOf(await tpp.initiate(payer, {}, { "x-api-key": "wrong" }))).toBe(
    "401 CERTIFICATE_INVALID",
  );
  expect(errorOf(await tpp.initiate(payer, {}, { digest: "SHA-256=AAAA" }))).toBe(
    "401 SIGNATURE_INVALID",
  );
});

test("offers no notifications, and allows no redirect, outside the certificate's domain", async () => {
  const support = async (uri: string) =>
    (await initiate({ before: { "TPP-Notification-URI": uri } })).headers[
      "aspsp-notification-support"
    ];
  // Two names of the test's own receiver, of which the certificate has the first.
  const { url } = await startReceiver();
  const alias = url.replace("127.0.0.1", "[::ffff:127.0.0.1]");
  expect([await support(url), await support(alias)]).toEqual(["true", "false"]);
  const redirected = await initiate({ before: { "TPP-Redirect-URI": "https://other.example/" } });
  expect(errorOf(redirected)).toBe("400 FORMAT_ERROR");
});

test("a domain is the common name or an alternative name, with what lies under it", async () => {
  const holder = { clientId: "cn.example", hosts: ["san.example", "*.wild.example", "192.0.2.1"] };
  const { cert } = await issueClientCertificate(
    await createAuthority("Test"),
    holder,
    createPrivateKey(strict.key),
  );
  const isWithin = (host: string) =>
    isWithinDomain(new X509Certificate(cert), `https://${host}/path`);
  const inside = [
    "cn.example",
    "WWW.San.example:8443",
    "a.wild.example",
    "b.a.wild.example",
    "192.0.2.1",
  ];
  const outside = ["wild.example", "notsan.example", "san.example.org", "example", "192.0.2.2"];
  expect([...inside, ...outside].filter(isWithin)).toEqual(inside);
});
