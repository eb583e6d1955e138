import { type Logger, pino } from "pino";
import type { Config } from "./settings.ts";

export function createLog({ logLevel }: Config): Logger {
  return pino({ level: logLevel, base: undefined }, process.stderr);
}
