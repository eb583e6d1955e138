import { formatInstant } from "../engine/clock.ts";
import { callOwed } from "../engine/core/steps.ts";
import { nextOffset } from "../engine/paging.ts";
import type { Reader } from "../engine/storage.ts";
import type { App } from "../http/app.ts";
import { linkNextPage } from "../http/next-page.ts";
import { OffsetQuery, pageAt } from "./fields.ts";

/** Payments whose outcome in the provider's core is not known yet. */
export function coreRoutes(app: App, read: Reader): void {
  app.get(
    "/admin/core/payments",
    { schema: { summary: "List the payments that wait for the core", querystring: OffsetQuery } },
    async ({ query }, reply) => {
      const paging = pageAt(query);
      const page = await read.payments({ statuses: ["reserving", "posting"] }, paging);
      linkNextPage(reply, "offset", nextOffset(paging.offset, page));
      return page.items.map((payment) => ({
        id: payment.id,
        standard: payment.standard,
        awaits: callOwed(payment),
        since: formatInstant(payment.updatedAt),
      }));
    },
  );
}
