import { engine } from "./001-engine.ts";
import { access } from "./002-access.ts";
import { deliveries } from "./003-deliveries.ts";
import { jobs } from "./004-jobs.ts";
import { authorization } from "./005-authorization.ts";
import { consentSpace } from "./006-consent-space.ts";
import { orders } from "./007-orders.ts";
import { consentPurposes } from "./008-consent-purposes.ts";
import { particulars } from "./009-particulars.ts";
import { narration } from "./010-narration.ts";
import { eventStatuses } from "./011-event-statuses.ts";
import { identifiers } from "./012-identifiers.ts";
import { authority } from "./013-authority.ts";

export const coreMigrations: readonly string[] = [
  engine,
  access,
  deliveries,
  jobs,
  authorization,
  consentSpace,
  orders,
  consentPurposes,
  particulars,
  narration,
  eventStatuses,
  identifiers,
  authority,
];
