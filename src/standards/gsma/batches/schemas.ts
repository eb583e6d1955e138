import { type Static, Type } from "@sinclair/typebox";
import { MAX_INSTRUCTIONS } from "../../../engine/orders/instruction.ts";
import { CLOSED, OneOf } from "../../../http/validation.ts";
import { DateTime, OptionalText, origin } from "../fields.ts";
import { Transaction } from "../transactions/schemas.ts";

export const Batch = Type.Object(
  {
    transactions: Type.Array(Transaction, { minItems: 1, maxItems: MAX_INSTRUCTIONS }),
    batchStatus: Type.Optional(OneOf(["created", "approved"])),
    batchTitle: OptionalText(),
    // The prose and the OpenAPI file spell it differently.
    batchDescription: OptionalText(),
    batchdescription: OptionalText(),
    scheduledStartDate: Type.Optional(DateTime),
    modificationDate: Type.Optional(DateTime),
    ...origin,
  },
  CLOSED,
);
export type BatchBody = Static<typeof Batch>;
export type BatchItem = BatchBody["transactions"][number];

export const Approval = Type.Object({ batchStatus: OneOf(["approved"]) });
