export * from "./berlin/index.ts";
export * from "./gsma/index.ts";
export * from "./mojaloop/index.ts";
export type { OAuthOptions, PendingAuthorization, Tokens } from "./oauth.ts";
export { ApiError, type Connection } from "./transport.ts";
export * from "./uae/index.ts";
export * from "./uk/index.ts";
