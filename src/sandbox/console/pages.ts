import type { Page } from "../../console/visit.ts";
import { clockPage } from "./clock.ts";
import { faultsPage } from "./faults.ts";
import { inboxPage } from "./inbox.ts";
import { type Setting, startPages } from "./start.ts";
import { trafficPages } from "./traffic.ts";

/** The console's pages that live mode does not have. */
export function sandboxPages(setting: Setting): Page[] {
  return [...startPages(setting), ...trafficPages, inboxPage, clockPage, faultsPage];
}
