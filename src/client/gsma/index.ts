export { GsmaClient } from "./client.ts";
export { GsmaError } from "./error.ts";
export type { GsmaRequest, ReceivedCallback as GsmaCallback } from "./request.ts";
export type { GsmaOptions } from "./session.ts";
export { GsmaOutcomeUnknown, type WriteOptions as GsmaWriteOptions } from "./submit.ts";
export type * as Gsma from "./types/index.ts";
