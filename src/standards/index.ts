import { gsma } from "./gsma/index.ts";
import type { Standard } from "./standard.ts";

export const standards: readonly Standard[] = [gsma];
