import { type Logger, pino } from "pino";
import { redact } from "../telemetry/redact.ts";
import type { Config } from "./settings.ts";

export function createLog({ logLevel }: Config): Logger {
  return pino(
    {
      level: logLevel,
      base: undefined,
      serializers: {
        reason: (reason: unknown) => redact(`${reason}`),
        // An error's other properties can hold a whole request or row.
        err: (error: Partial<Error> | undefined) => ({
          type: error?.name,
          message: redact(`${error?.message ?? error}`),
          stack: error?.stack && redact(error.stack),
        }),
      },
    },
    process.stderr,
  );
}
