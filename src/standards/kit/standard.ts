import type { TObject, TProperties } from "@sinclair/typebox";
import type { AddressPolicy } from "../../delivery/address.ts";
import type { CallbackFormat } from "../../delivery/sender.ts";
import type { Details } from "../../engine/details.ts";
import type { Announcer, Job } from "../../engine/events.ts";
import type { Api } from "../../http/app.ts";
import type { DescribeConsent } from "../../prompts/facts.ts";
import type { ClientSettings } from "../../security/clients.ts";
import type { Secrets } from "../../traffic/mask.ts";
import type { Demo } from "./demo.ts";
import type { Host } from "./host.ts";

/** A flag, a variable and a key of the settings file. */
export interface ServerSetting {
  readonly help: string;
  /** What stands for the value in the help text. */
  readonly placeholder: string;
  readonly expected: string;
  readonly fallback?: string;
  /** Returns undefined for text that is not a value. Paths are relative to `base`. */
  parse(text: string, base: string): string | undefined;
}

/** What a tariff file may name. A rule for anything else stops the start. */
export interface TariffTerms {
  /** The kinds of payment that the standard asks the price of, without its own name in front. */
  products(setting: Host["setting"]): readonly string[];
  /** Kinds of payment that it has, and that are always free. */
  readonly neverCharged?: readonly string[];
  /** Set when it pays in one currency only. */
  readonly currency?: string;
}

/** One way of speaking to the engine. */
export interface Standard {
  /** Stored with everything that the standard makes, so it never changes. */
  readonly name: string;
  /** How people know it. */
  readonly title: string;
  /** Its line in the sandbox's banner: a short name, and the path of its latest version. */
  readonly banner: { readonly label: string; readonly path: string };
  /** What the traffic log and the console mask in its messages. */
  readonly secrets?: Secrets;
  /** Imports its `demo` folder, which only the sandbox ever loads. */
  loadDemo?(): Promise<Demo>;
  readonly tariff: TariffTerms;
  /** Made-up prices of its products, for a sandbox that is given no tariff. */
  readonly demoFees?: readonly { product: string; fixed?: string; percent?: string }[];
  readonly migrations: readonly string[];
  /** The settings that a client may have under the standard's name. */
  readonly clientSettings: TObject;
  /** Further fields of a client, beside that group. Their names begin with the standard's. */
  readonly clientFields?: TProperties;
  /** What a schema cannot say about either: the fault, if any, under each field's name. */
  findClientFaults?(
    settings: ClientSettings,
    addresses: AddressPolicy,
  ): Readonly<Record<string, string | undefined>>;
  /** Their names begin with the standard's. */
  readonly serverSettings?: Readonly<Record<string, ServerSetting>>;
  /** Those of them that have no effect with these settings, each with the words that say when. */
  idleSettings?(setting: Host["setting"], mode: string): Readonly<Record<string, string>>;
  /** The ids that this bank has in the standard's scheme. A request in any standard may use them. */
  institutionIds?(setting: Host["setting"]): readonly string[];
  /** The standard is its own payment rails: each payment stays `sent` until it reports the outcome. */
  readonly reportsOutcomes?: boolean;
  /** What `sandbox.json` says under the standard's name. */
  describeSandbox?(services: Host): object;
  readonly announce?: Announcer;
  /** Where the client chooses a consent's id: the engine's id for it. */
  readonly engineIdOf?: (consentId: string) => string;
  readonly describeConsent?: DescribeConsent;
  /** A consent's details once its customer has asked, on the bank's pages, to withdraw it. */
  readonly noteWithdrawal?: (details: Details) => Details;
  start(services: Host): StartedStandard;
}

export interface StartedStandard {
  readonly api: Api;
  /** Writes the notices that bear the standard's name. */
  readonly formatCallback?: CallbackFormat;
  /** Whether the operator, and no client, chose where they all go. That may be a private address. */
  readonly callsOnlyProvider?: boolean;
  /** Does the jobs that bear the standard's name. */
  runJob?(job: Job): Promise<void>;
}
