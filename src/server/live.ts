import type { Logger } from "pino";
import { Sender } from "../delivery/sender.ts";
import { AddressGuard } from "../live/address-guard.ts";
import { requireTls } from "../live/admission.ts";
import { webhookCodes } from "../live/code-webhook.ts";
import { masterKeyRoutes } from "../live/master-key-routes.ts";
import { TrustedProxies } from "../live/proxies.ts";
import { claimMasterKey } from "../security/sealed.ts";
import { MasterKeyVault } from "../security/vault.ts";
import type { IdentityProvider } from "../web/context.ts";
import { type Cleanup, type Running, startAllOrNothing } from "./cleanup.ts";
import { openForServing } from "./data.ts";
import { listen } from "./listeners.ts";
import { checkLiveConfig, type LiveSettings } from "./live-requirements.ts";
import { createLog } from "./log.ts";
import { createRouter } from "./router.ts";
import type { Config } from "./settings.ts";
import { loadTariff } from "./tariff.ts";
import { wire } from "./wiring.ts";

export interface LiveInfo {
  readonly url: string;
  /** The public address, when proxies end every TLS connection. */
  readonly tlsUrl: string;
  readonly adminUrl: string | undefined;
  readonly consoleLink: string;
  readonly issuers: Readonly<Record<string, string>>;
}

/** Everything that only live mode has is put together in this file. It imports no sandbox code. */
export function startLive(config: Config): Promise<Running<{ info: LiveInfo }>> {
  return startAllOrNothing(async (cleanup) => ({ info: await start(config, cleanup) }));
}

async function start(config: Config, cleanup: Cleanup): Promise<LiveInfo> {
  const log = createLog(config);
  const settings = await checkLiveConfig(config);
  const { codeWebhook, authorities } = settings;
  const tariff = await loadTariff(config, {});
  const listeners = await listen(config, settings.tls);
  cleanup.add(() => listeners.close());

  const database = await openForServing(config, "live", log, cleanup);
  const vault = new MasterKeyVault(settings.masterKey, config.otherMasterKey);
  await claimMasterKey(database, vault);
  // The operator chose the webhook's address, so it is not held to the rules for clients'.
  const toProvider = new Sender();
  cleanup.add(() => toProvider.close());
  const identityProvider = await loadIdentityProvider(settings, log);
  const proxies = { addresses: config.trustedProxies ?? [], header: config.clientCertHeader };

  const url = config.publicUrl ?? listeners.tlsUrl;
  const origins = { url, tlsUrl: config.publicTlsUrl ?? url };
  const { services, apis, signInLink } = await wire(
    { config, database, log, origins, tariff },
    cleanup,
    {
      mode: "live",
      clock: { now: () => Date.now() },
      console: { adminToken: settings.adminToken },
      vault,
      codeChannel: codeWebhook && webhookCodes(codeWebhook, toProvider, log),
      addresses: new AddressGuard(config.outboundAllow ?? []),
      admit: requireTls(new TrustedProxies({ ...proxies, authorities })),
      pages: () => ({ identityProvider }),
      operatorRoutes: (app) => masterKeyRoutes(app, database, vault),
    },
  );
  services.operators.trust(settings.adminToken);

  listeners.serve(await createRouter(apis, log));
  // Added again so that it also comes first: requests drain while the database is still there.
  cleanup.add(() => listeners.close());
  return {
    url: listeners.url,
    tlsUrl: listeners.tlsUrl,
    adminUrl: listeners.adminUrl,
    consoleLink: await signInLink(listeners.adminUrl),
    issuers: services.oauth.addresses,
  };
}

async function loadIdentityProvider(
  { identityProvider }: LiveSettings,
  log: Logger,
): Promise<IdentityProvider | undefined> {
  if (!identityProvider) return undefined;
  return new (await import("../live/identity-provider.ts")).OpenIdSignIn(identityProvider, log);
}
