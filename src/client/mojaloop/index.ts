export { type MojaloopCallback, MojaloopError } from "./callbacks.ts";
export type { MojaloopOptions } from "./channel.ts";
export { MojaloopClient } from "./client.ts";
export { GenericKey } from "./generic-key.ts";
export type * from "./types.ts";
