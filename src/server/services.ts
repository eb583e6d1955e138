import type { Logger } from "pino";
import type { AdminServices } from "../admin/services.ts";
import type { ConsoleServices } from "../console/services.ts";
import { type AddressPolicy, ANY_ADDRESS } from "../delivery/address.ts";
import type { Sender } from "../delivery/sender.ts";
import type { Clock } from "../engine/clock.ts";
import type { Core } from "../engine/core/core.ts";
import { announceToCore } from "../engine/core/steps.ts";
import { Engine } from "../engine/engine.ts";
import type { Announcer } from "../engine/events.ts";
import type { NewPayment } from "../engine/payments/payment.ts";
import type { Tariff } from "../engine/pricing.ts";
import { Prompts } from "../prompts/prompts.ts";
import type { ReferenceServices } from "../reference/services.ts";
import { ClientKeys } from "../security/client-keys.ts";
import { ClientRegistry } from "../security/clients.ts";
import { KeyStore } from "../security/keys.ts";
import type { Origins } from "../security/oauth/profile.ts";
import { AuthorizationServer } from "../security/oauth/server.ts";
import { type CodeChannel, OneTimeCodes } from "../security/one-time-codes.ts";
import { Operators } from "../security/operators.ts";
import { RateLimiter } from "../security/rate-limiter.ts";
import { SignIn } from "../security/sign-in.ts";
import { Tokens } from "../security/tokens.ts";
import type { Vault } from "../security/vault.ts";
import { standards } from "../standards/index.ts";
import type { Host } from "../standards/kit/host.ts";
import { type InjectedFaults, NO_FAULTS } from "../standards/kit/injected.ts";
import { OwnBank } from "../standards/kit/own-bank.ts";
import { bankCodesOnAccounts } from "../store/bank-codes.ts";
import type { Database } from "../store/database.ts";
import type { Mode } from "../store/mode.ts";
import { createStorage, type Queue } from "../store/storage.ts";
import type { Telemetry } from "../telemetry/telemetry.ts";
import type { TrafficLog } from "../traffic/log.ts";
import { recordMessages } from "../traffic/recorder.ts";
import { renderRefusal } from "../web/pages/message.ts";
import { createHealthCheck } from "./health.ts";
import type { Config } from "./settings.ts";

/** Each folder declares what it needs, and is given these. */
export type Services = Host & AdminServices & ConsoleServices & ReferenceServices;

/** What exists before the services do. */
export interface Foundations {
  readonly config: Config;
  readonly database: Database;
  readonly log: Logger;
  readonly origins: Origins;
  readonly tariff: Tariff;
  /** Only a sandbox has one. */
  readonly traffic?: TrafficLog;
}

/** Where the services differ between the modes. */
export interface Rules {
  readonly mode: Mode;
  readonly clock: Clock;
  /** Passes for the code of every customer's authenticator. */
  readonly oneTimeCode?: string;
  readonly addresses?: AddressPolicy;
  readonly vault: Vault;
  readonly codeChannel: CodeChannel | undefined;
  readonly faults?: InjectedFaults & {
    readonly rails: {
      awaits(payment: NewPayment, awaitsRealRails: boolean): boolean;
      readonly announce: Announcer;
    };
  };
}

export interface Runtime {
  readonly sender: Sender;
  readonly core: Core | undefined;
  readonly telemetry: Telemetry | undefined;
  wake(queue?: Queue): void;
}

export function createServices(
  { config, database, log, origins, tariff, traffic }: Foundations,
  { mode, clock, oneTimeCode, vault, addresses = ANY_ADDRESS, codeChannel, faults }: Rules,
  { sender, core, wake, telemetry }: Runtime,
): Services {
  const announcers = [...standards.map(({ announce }) => announce), core && announceToCore];
  if (faults) announcers.push((event, records) => faults.rails.announce(event, records));
  const ownRails = standards.filter((each) => each.reportsOutcomes).map(({ name }) => name);
  const storage = createStorage(database, wake);
  const engine = new Engine(telemetry?.watchWrites(storage) ?? storage, clock, {
    timeZone: config.timeZone,
    approvalWindowMs: config.approvalSeconds * 1000,
    announce: (event, records) => announcers.flatMap((each) => each?.(event, records) ?? []),
    core,
    awaitsRails: (payment, { kind }) => {
      if (ownRails.includes(payment.standard)) return true;
      const awaits = kind === "clearing" && config.rails === "reported";
      return faults?.rails.awaits(payment, awaits) ?? awaits;
    },
  });
  const setting: Services["setting"] = (name) => Reflect.get(config, name);
  const shared = {
    engine,
    database,
    origins,
    vault,
    addresses,
    rateLimiter: new RateLimiter(config.requestsPerMinute),
    clients: new ClientRegistry(database, mode),
    clientKeys: new ClientKeys((address) => sender.download(address)),
    keys: new KeyStore(database, vault),
    prompts: new Prompts(database, engine),
  };
  return {
    explainLater: (flowId, outcome) => traffic?.explainLater(flowId, outcome),
    ...shared,
    mode,
    standards,
    ownBank: new OwnBank(engine.read, {
      declared: config.bankCodes,
      institutionIds: standards.flatMap((each) => each.institutionIds?.(setting) ?? []),
      isOnAnAccount: bankCodesOnAccounts(database.lookUps),
    }),
    oauth: new AuthorizationServer({ ...shared, log, renderError: renderRefusal }),
    tokens: new Tokens(database),
    signIn: new SignIn(database, vault, oneTimeCode),
    codes: new OneTimeCodes(database, vault, codeChannel),
    operators: new Operators(database),
    tariff,
    faults: faults ?? NO_FAULTS,
    wake,
    holdMs: config.holdSeconds * 1000,
    health: createHealthCheck(database, engine),
    recordMessage: traffic && recordMessages(traffic),
    setting,
  };
}
