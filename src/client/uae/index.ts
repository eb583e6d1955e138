export { UaeDraftClient } from "./draft.ts";
export type * from "./draft-types.ts";
export type { UaeOptions } from "./messages.ts";
export type * from "./types.ts";
