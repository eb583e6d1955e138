import { Type } from "@sinclair/typebox";
import type { CoreObjection } from "../engine/core/driver.ts";
import type { Engine } from "../engine/engine.ts";
import type { Payment } from "../engine/payments/payment.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import { Note } from "./exceptions.ts";
import { Name } from "./fields.ts";

const params = Type.Object({ id: Name });
// The reason is kept in the record of operators' actions.
const body = Type.Object({ outcome: OneOf(["rejected", "completed"]), reason: Note }, CLOSED);

const messageFor = {
  held: "The core still holds the money: void or post the movement there first",
  posted: "The core has posted the movement",
  voided: "The core has voided the movement",
  refused: "The core has refused the movement",
  unknown: "The core does not know the movement",
  settled: "The payment has reached the other bank: post its movement in the core",
} satisfies Record<CoreObjection, string>;

/** The exit for a payment that waits for the core. */
export function coreExitRoute(app: App, engine: Engine): void {
  const requirePayment = async (id: string): Promise<Payment> => {
    const payment = await engine.read.find("payment", id);
    if (!payment) throw new Problem("not_found", "matches no payment", "id");
    return payment;
  };

  app.post(
    "/admin/core/payments/:id",
    { schema: { summary: "End a payment that waits for the core", params, body } },
    async (request) => {
      const { outcome } = request.body;
      const before = await requirePayment(request.params.id);
      const isWaiting = before.status === "reserving" || before.status === "posting";
      const objection = isWaiting && (await engine.endCoreWait(before, outcome));
      if (objection) throw new Problem("conflict", messageFor[objection]);
      const { id, standard, status } = await requirePayment(before.id);
      if (status !== outcome) throw new Problem("conflict", `The payment is ${status}`);
      return { id, standard, status };
    },
  );
}
