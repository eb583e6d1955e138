import { type Static, Type } from "@sinclair/typebox";
import { listIdentifiers } from "../engine/accounts/identifiers.ts";
import { billId, type NewBill } from "../engine/bills.ts";
import type { Engine } from "../engine/engine.ts";
import { newId } from "../engine/ids.ts";
import { parseAmount } from "../engine/money.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { AmountText, CLOSED, CurrencyCode } from "../http/validation.ts";
import { Identifiers, Name, optionalAmount, requireAccount } from "./fields.ts";

export const BillInput = Type.Object(
  {
    reference: Type.Optional(Name),
    payer: Identifiers,
    payee: Identifiers,
    currency: CurrencyCode,
    amount: AmountText,
    minimumAmount: Type.Optional(AmountText),
    description: Type.Optional(Type.String({ maxLength: 160 })),
    dueDate: Type.Optional(Type.String({ format: "date" })),
  },
  CLOSED,
);
export type BillInput = Static<typeof BillInput>;

export function billRoutes(app: App, engine: Engine): void {
  app.post(
    "/admin/bills",
    { schema: { summary: "Add a bill", body: BillInput } },
    async ({ body }, reply) => {
      const bill = await engine.issueBill(await toNewBill(engine, body, newId(), ""));
      if (!bill) throw new Problem("conflict", "is on this account already", "reference");
      reply.code(201);
      return { id: bill.id, ...body };
    },
  );
}

/** `fallbackKey` identifies a bill without a reference. `prefix` goes before any field at fault. */
export async function toNewBill(
  { read }: Engine,
  { payer, payee, ...input }: BillInput,
  fallbackKey: string,
  prefix: string,
): Promise<NewBill> {
  const debtor = await requireAccount(
    read,
    listIdentifiers(payer),
    input.currency,
    `${prefix}payer`,
  );
  const creditor = await requireAccount(
    read,
    listIdentifiers(payee),
    input.currency,
    `${prefix}payee`,
  );
  const amount = parseAmount(input.amount);
  if (amount === 0n) throw new Problem("malformed", "must be more than zero", `${prefix}amount`);
  if (debtor.id === creditor.id)
    throw new Problem("malformed", "must not be the payer", `${prefix}payee`);
  return {
    ...input,
    id: billId(debtor.id, input.reference ?? `\n${fallbackKey}`),
    debtorId: debtor.id,
    creditorId: creditor.id,
    amount,
    minimumAmount: optionalAmount(input.minimumAmount),
  };
}
