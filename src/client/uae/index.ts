export { UaeDraftClient } from "./draft.ts";
export type * from "./draft-types.ts";
export type { UaeOptions } from "./messages.ts";
export type * from "./types.ts";
export { UaeClient } from "./v2.ts";
export type * from "./v2-types.ts";
