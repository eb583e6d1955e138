import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { CodeWebhook } from "../live/code-webhook.ts";
import type { IdentityProviderSettings } from "../live/identity-provider.ts";
import { isCurrent } from "../live/proxies.ts";
import { StartupError } from "../store/startup-error.ts";
import { decodeText } from "./data-file.ts";
import type { TlsIdentity } from "./listeners.ts";
import { type Config, flagOf, type SettingName } from "./settings.ts";

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

export interface LiveSettings {
  readonly adminToken: string;
  readonly masterKey: string;
  readonly authorities: readonly X509Certificate[];
  /** Absent when proxies end every TLS connection. */
  readonly tls: TlsIdentity | undefined;
  readonly codeWebhook: CodeWebhook | undefined;
  readonly identityProvider: IdentityProviderSettings | undefined;
}

/** Refuses, in one line, a configuration that is not fit for real accounts. */
export async function checkLiveConfig(config: Config): Promise<LiveSettings> {
  const { adminToken, masterKey, tlsCert, tlsKey, clientCa, trustedProxies, publicUrl } = config;
  if (!config.databaseUrl) refuse("an external database: set PAYGLOT_DATABASE_URL");
  if (!adminToken) refuse("an admin token: set PAYGLOT_ADMIN_TOKEN or --admin-token-file");
  if (!masterKey) refuse("a master key: set PAYGLOT_MASTER_KEY or --master-key-file");
  if ([masterKey, config.otherMasterKey].includes(adminToken)) {
    refuse("a master key that is not the admin token");
  }
  if (config.seed || config.demo) refuse("real data: leave out --seed and --demo");
  if (!tlsCert !== !tlsKey) refuse("both --tls-cert and --tls-key, or neither");
  if (!tlsCert && !trustedProxies) {
    refuse(
      "TLS: set --tls-cert and --tls-key, or name the proxy that ends it in --trusted-proxies",
    );
  }
  if (trustedProxies?.some((entry) => /\/0+$/.test(entry))) {
    refuse("the proxies' own addresses in --trusted-proxies, not every address");
  }
  if (!clientCa) refuse("the authorities that issue clients' certificates: set --client-ca");
  if (trustedProxies && !publicUrl) refuse("the proxy's address: set --public-url");
  if ([publicUrl, config.publicTlsUrl].some((url) => url?.startsWith("http:"))) {
    refuse("https in --public-url and --public-tls-url");
  }
  const authorities = await readCertificates(clientCa, "clientCa");
  return {
    adminToken,
    masterKey,
    authorities,
    tls: tlsCert && tlsKey ? await readIdentity(tlsCert, tlsKey, authorities) : undefined,
    codeWebhook: codeWebhookOf(config),
    identityProvider: identityProviderOf(config),
  };
}

function codeWebhookOf(config: Config): CodeWebhook | undefined {
  const { codeWebhookUrl: url, codeWebhookSecret: secret } = config;
  if (!url) return undefined;
  if (!secret) refuse("a secret for the code webhook: set PAYGLOT_CODE_WEBHOOK_SECRET");
  return { url, secret };
}

function identityProviderOf(config: Config): IdentityProviderSettings | undefined {
  const { signInIssuer: issuer, signInClientId: clientId, signInClientSecret: secret } = config;
  if (!issuer) return undefined;
  if (!clientId || !secret) {
    refuse("--sign-in-client-id and PAYGLOT_SIGN_IN_CLIENT_SECRET with --sign-in-issuer");
  }
  return { issuer, clientId, secret, claim: config.signInClaim, acrValues: config.signInAcr };
}

async function readIdentity(
  certPath: string,
  keyPath: string,
  authorities: readonly X509Certificate[],
): Promise<TlsIdentity> {
  const chain = await readCertificates(certPath, "tlsCert");
  const [leaf] = chain;
  const privateKey = await readPem(
    keyPath,
    "tlsKey",
    "a private key without a passphrase",
    (text) => createPrivateKey(text),
  );
  if (!leaf?.checkPrivateKey(privateKey))
    refuse("the key of --tls-cert's first certificate in --tls-key");
  if (!isCurrent(leaf)) {
    refuse(`a current certificate: --tls-cert is valid from ${leaf.validFrom} to ${leaf.validTo}`);
  }
  const key = privateKey.export({ type: "pkcs8", format: "pem" }).toString();
  return { cert: chain.join(""), key, ca: authorities.join("") };
}

function readCertificates(path: string, name: SettingName): Promise<X509Certificate[]> {
  return readPem(path, name, "certificates", (text) =>
    (text.match(PEM_CERTIFICATE) ?? [text]).map((pem) => new X509Certificate(pem)),
  );
}

async function readPem<T>(
  path: string,
  name: SettingName,
  expected: string,
  parse: (text: string) => T,
): Promise<T> {
  const bytes = await readFile(path).catch(({ code }: NodeJS.ErrnoException) => {
    throw new StartupError(`Cannot read the file that ${flagOf(name)} names (${code})`);
  });
  try {
    return parse(decodeText(bytes).replace(/[^\S\r\n]*[\r\n]\s*/g, "\n"));
  } catch {
    throw new StartupError(`${flagOf(name)} must name a PEM file of ${expected}`);
  }
}

function refuse(need: string): never {
  throw new StartupError(`Live mode needs ${need}`);
}
