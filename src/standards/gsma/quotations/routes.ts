import { Type } from "@sinclair/typebox";
import { mayRead } from "../../../engine/authority.ts";
import { Problem } from "../../../http/problem.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { actorOn, callOf } from "../call.ts";
import { RequiredText } from "../fields.ts";
import { CREATED, runFlow } from "../requests/flows.ts";
import { makeOffer } from "./offer.ts";
import { offerOf, renderQuotation } from "./render.ts";
import { Quotation } from "./schemas.ts";
import { requireQuotation } from "./use.ts";

const REFERENCE = "quotationReference";

export function quotationRoutes(api: Operations): void {
  api.add(
    "POST",
    "/quotations",
    { summary: "Ask for a quotation", body: Quotation, answers: CREATED },
    ({ body }, reply) =>
      runFlow(reply, "quotation", async (call, submission) => {
        const quotation = await makeOffer(call, body);
        return call.services.engine.record(
          submission(await actorOn(call, quotation.debtorId), { quotation }),
        );
      }),
  );

  const params = Type.Object({ quotationReference: RequiredText });
  api.add(
    "GET",
    "/quotations/:quotationReference",
    { summary: "Read a quotation", params },
    async (request) => {
      const call = callOf(request);
      const found = await requireQuotation(call, request.params.quotationReference, REFERENCE);
      if (!call.namesUser) return renderQuotation(found);
      const debtor = await call.services.engine.read.find("account", offerOf(found).debtorId);
      if (debtor && mayRead(await actorOn(call, debtor.id), debtor)) return renderQuotation(found);
      throw new Problem("not_found", "matches no quotation", REFERENCE);
    },
  );
}
