export { UkClient } from "./client.ts";
export type { UkEvents } from "./events.ts";
export type { UkPayments } from "./payments.ts";
export type * from "./types.ts";
