import { berlin } from "./berlin/index.ts";
import { gsma } from "./gsma/index.ts";
import type { Standard } from "./kit/standard.ts";
import { mojaloop } from "./mojaloop/index.ts";
import { uae } from "./uae/index.ts";
import { uk } from "./uk/index.ts";

export const standards: readonly Standard[] = [gsma, uk, uae, berlin, mojaloop];
