import { Type } from "@sinclair/typebox";
import { mayRead } from "../../../engine/authority.ts";
import type { App } from "../../../http/app.ts";
import { Problem } from "../../../http/problem.ts";
import { actorOn, callOf } from "../call.ts";
import { RequiredText } from "../fields.ts";
import { runFlow } from "../requests/flows.ts";
import { makeOffer } from "./offer.ts";
import { offerOf, renderQuotation } from "./render.ts";
import { Quotation } from "./schemas.ts";
import { requireQuotation } from "./use.ts";

const REFERENCE = "quotationReference";

export function quotationRoutes(app: App): void {
  app.post("/quotations", { schema: { body: Quotation } }, ({ body }, reply) =>
    runFlow(reply, "quotation", async (call, submission) => {
      const quotation = await makeOffer(call, body);
      return call.services.engine.record(
        submission(await actorOn(call, quotation.debtorId), { quotation }),
      );
    }),
  );

  const params = Type.Object({ quotationReference: RequiredText });
  app.get("/quotations/:quotationReference", { schema: { params } }, async (request) => {
    const call = callOf(request);
    const found = await requireQuotation(call, request.params.quotationReference, REFERENCE);
    if (!call.namesUser) return renderQuotation(found);
    const debtor = await call.services.engine.read.find("account", offerOf(found).debtorId);
    if (debtor && mayRead(await actorOn(call, debtor.id), debtor)) return renderQuotation(found);
    throw new Problem("not_found", "matches no quotation", REFERENCE);
  });
}
