import { Sender } from "../delivery/sender.ts";
import { webhookCodes } from "../live/code-webhook.ts";
import { checkLiveConfig } from "../live/requirements.ts";
import { newSecret } from "../security/secrets.ts";
import { MasterKeyVault } from "../security/vault.ts";
import { type Cleanup, type Running, startAllOrNothing } from "./cleanup.ts";
import { openForServing } from "./data.ts";
import { listen } from "./listeners.ts";
import { createLog } from "./log.ts";
import { createRouter } from "./router.ts";
import type { Config } from "./settings.ts";
import { loadTariff } from "./tariff.ts";
import { wire } from "./wiring.ts";

export interface LiveInfo {
  readonly url: string;
  readonly tlsUrl: string;
  readonly consoleLink: string;
  readonly issuers: Readonly<Record<string, string>>;
}

/** Everything that only live mode has is put together in this file. It imports no sandbox code. */
export function startLive(config: Config): Promise<Running<{ info: LiveInfo }>> {
  return startAllOrNothing(async (cleanup) => ({ info: await start(config, cleanup) }));
}

async function start(config: Config, cleanup: Cleanup): Promise<LiveInfo> {
  const log = createLog(config);
  const { adminToken, masterKey, codeWebhook, tls } = await checkLiveConfig(config);
  const tariff = await loadTariff(config.tariff, {});
  const listeners = await listen(config, tls);
  cleanup.add(() => listeners.close());

  const database = await openForServing(config, "live", log, cleanup);
  const toProvider = new Sender();
  cleanup.add(() => toProvider.close());
  const url = config.publicUrl ?? listeners.tlsUrl;
  const origins = { url, tlsUrl: config.publicTlsUrl ?? url };
  const { services, apis, signInLink } = await wire(
    { config, database, log, origins, tariff },
    cleanup,
    {
      mode: "live",
      clock: { now: () => Date.now() },
      console: { adminToken },
      oneTimeCode: newSecret(),
      vault: new MasterKeyVault(masterKey, config.otherMasterKey),
      codeChannel: codeWebhook && webhookCodes(codeWebhook, toProvider, log),
    },
  );
  await services.tokens.addAdminToken(adminToken);

  listeners.serve(await createRouter(apis, log));
  // Added again so that it also comes first: requests drain while the database is still there.
  cleanup.add(() => listeners.close());
  const issuers = [...services.oauth.issuers].map(([name, issuer]) => [name, issuer.url]);
  return {
    url: listeners.url,
    tlsUrl: listeners.tlsUrl,
    consoleLink: await signInLink(),
    issuers: Object.fromEntries(issuers),
  };
}
