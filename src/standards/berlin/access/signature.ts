import { createPublicKey, hash, type JsonWebKey, verify, X509Certificate } from "node:crypto";
import { explained } from "../../../http/explain.ts";
import { header } from "../../../http/headers.ts";
import { isStrict } from "../../../security/clients.ts";
import { checkLicence } from "../../kit/admission/checks.ts";
import type { Call } from "../call.ts";
import { BerlinError } from "../errors.ts";

const CERTIFICATE = "TPP-Signature-Certificate";
// Implementation Guidelines, 12.2: each must be signed if the request has it.
const SIGNED_HEADERS = ["digest", "x-request-id", "psu-id", "psu-corporate-id", "tpp-redirect-uri"];
// The guidelines name rsa-sha256 and, elsewhere, SHA-256. Java's name is in use too.
const ALGORITHM = /^(?:rsa-|ecdsa-)?sha-?(256|512)(?:withrsa|withecdsa)?$/i;

/** A strict client must sign. What any other sends is checked all the same. */
export async function checkSignature(call: Call, body: Uint8Array): Promise<void> {
  const { request, client } = call;
  const [signature, digest] = [header(request, "signature"), header(request, "digest")];
  if (signature === undefined && isStrict(client)) {
    throw new BerlinError("SIGNATURE_MISSING", "is required", "Signature");
  }
  if (digest !== undefined) checkDigest(digest, body);
  if (signature === undefined) return;
  if (digest === undefined) throw invalid("Digest", "a digest of the body", "nothing");

  const certificate = readCertificate(header(request, CERTIFICATE));
  if (isStrict(client)) await checkSigner(call, certificate);
  const pairs = [...signature.matchAll(/(?:^|,)\s*(\w+)="([^"]*)"/g)];
  const fields = new Map(pairs.map(([, name, value]) => [name, value]));
  const [keyId = "", algorithm = ""] = [fields.get("keyId"), fields.get("algorithm")];
  const serial = /^SN=\s*([0-9a-f]+)\s*,/i.exec(keyId)?.[1];
  if (
    !serial ||
    BigInt(`0x${serial}`) !== BigInt(`0x${certificate.serialNumber.replace("-", "")}`)
  ) {
    throw invalid("Signature", `a keyId that begins SN=${certificate.serialNumber},CA=`, keyId);
  }
  const bits = ALGORITHM.exec(algorithm)?.[1];
  if (!bits) throw invalid("Signature", "the algorithm rsa-sha256 or rsa-sha512", algorithm);

  const lines = signedLines(call, fields.get("headers") ?? "");
  const bytes = Buffer.from(fields.get("signature") ?? "", "base64");
  const signs = (text: string[]): boolean =>
    verify(`sha${bits}`, Buffer.from(text.join("\n"), "latin1"), certificate.publicKey, bytes);
  // js-nextgen-psd2 sorts the lines and the list of names apart. Each line names its header anyway.
  if (signs(lines) || signs(lines.toSorted())) return;
  throw explained(new BerlinError("SIGNATURE_INVALID", "does not match the request", "Signature"), {
    check: "Signature",
    expected: `a signature by the key of ${CERTIFICATE} over:\n${lines.filter((line) => !/^(authorization|x-api-key|cookie):/.test(line)).join("\n")}`,
    arrived: "a signature of other text, or by another key",
  });
}

function checkDigest(digest: string, body: Uint8Array): void {
  const [, bits = "256", value] = /^SHA-?(256|512)=(.*)$/i.exec(digest) ?? [];
  const expected = hash(`sha${bits}`, body, "base64");
  if (value !== expected) throw invalid("Digest", `SHA-${bits}=${expected}`, digest);
}

function signedLines({ request }: Call, list: string): string[] {
  const names = list.toLowerCase().split(" ").filter(Boolean);
  const unsigned = SIGNED_HEADERS.find((name) => name in request.headers && !names.includes(name));
  if (unsigned) throw invalid("Signature", `a list of headers that includes ${unsigned}`, list);
  return names.map((name) => {
    const target = `${request.method.toLowerCase()} ${request.url}`;
    const value = name === "(request-target)" ? target : header(request, name);
    if (typeof value !== "string") throw invalid("Signature", "of headers that were sent", name);
    return `${name}: ${value}`;
  });
}

function readCertificate(text: string | undefined): X509Certificate {
  if (!text)
    throw new BerlinError("CERTIFICATE_MISSING", "is required with a signature", CERTIFICATE);
  try {
    const certificate = new X509Certificate(
      Buffer.from(text.replace(/-----[A-Z ]+-----/g, ""), "base64"),
    );
    if (["rsa", "ec"].includes(`${certificate.publicKey.asymmetricKeyType}`)) return certificate;
  } catch {
    // Answered below, like a key of another kind.
  }
  throw new BerlinError(
    "CERTIFICATE_INVALID",
    "must be an RSA or EC certificate in base64",
    CERTIFICATE,
  );
}

/** The seal is the connection's own certificate, or one for a key that the client has registered. */
async function checkSigner(call: Call, seal: X509Certificate): Promise<void> {
  const { services, client, certificate, role } = call;
  if (certificate?.raw.equals(seal.raw)) return;
  const { keys } = await services.clientKeys.of(client);
  const isRegistered = keys.some((key) =>
    createPublicKey({ key: key as JsonWebKey, format: "jwk" }).equals(seal.publicKey),
  );
  if (!isRegistered) {
    throw new BerlinError("CERTIFICATE_INVALID", "is not for a key of this client", CERTIFICATE);
  }
  if (Date.now() < Date.parse(seal.validFrom) || Date.now() > Date.parse(seal.validTo)) {
    throw new BerlinError("CERTIFICATE_EXPIRED", "is outside its validity", CERTIFICATE);
  }
  await checkLicence(seal, role);
}

function invalid(check: string, expected: string, arrived: string): BerlinError {
  const error = new BerlinError("SIGNATURE_INVALID", `must be ${expected}`, check);
  return explained(error, { check, expected, arrived });
}
