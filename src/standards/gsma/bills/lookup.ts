import { type Actor, isHolder, mayRead } from "../../../engine/authority.ts";
import { type Bill, billId } from "../../../engine/bills.ts";
import { readWhole } from "../../../engine/paging.ts";
import type { PaymentFilter } from "../../../engine/storage.ts";
import { Problem } from "../../../http/problem.ts";
import { accountsInPath } from "../accounts/access.ts";
import { fieldInPath } from "../accounts/path.ts";
import { actorOn, type Call } from "../call.ts";
import { chooseAccount, findInstitutionFault, partyErrors } from "../parties.ts";
import type { BillParams } from "./schemas.ts";

/** The one bill that a payment to this path pays. Without a reference, that is the next one due. */
export async function findBillToPay(
  call: Call,
  params: BillParams,
  currency: string,
): Promise<Bill> {
  const bill = await findBill(call, params, currency);
  // Both sides of a bill are here, so one at another institution is not this bill.
  const sides = [bill.debtorId, bill.creditorId].map((id) => ({ id, currency }));
  const fault = await findInstitutionFault(call, [], sides);
  if (fault) throw partyErrors("X-Account-Holding-Institution-Identifier", currency)[fault]();
  return bill;
}

async function findBill(call: Call, params: BillParams, currency: string): Promise<Bill> {
  const { read } = call.services.engine;
  const reference = params.billReference;
  const debtorIds = await debtorsInPath(call, params, currency);
  const [debtorId] = debtorIds ?? [];
  if (debtorId) {
    const bill = await (reference === undefined
      ? read.nextBill(debtorId)
      : read.find("bill", billId(debtorId, reference)));
    return bill ?? noBill(params);
  }
  const { items } = await read.bills({ reference, currency }, { limit: 2, offset: 0 });
  if (items.length > 1) {
    throw new Problem("not_found", "is on several accounts: name one in the path", "billReference");
  }
  return items[0] ?? noBill(params);
}

/** The payments at this path that the caller may see: all of them, or only those that it made. */
export async function findBillPayments(
  call: Call,
  params: BillParams,
  currency: string | undefined,
): Promise<PaymentFilter> {
  const { read } = call.services.engine;
  const reference = params.billReference;
  const debtorIds = await debtorsInPath(call, params, currency);
  const bills = await readWhole<Bill>(
    async (paging) => (await read.bills({ debtorIds, reference, currency }, paging)).items,
  );
  if (bills.length === 0 && reference !== undefined) noBill(params);
  const actor = await actorOn(call, debtorIds?.[0] ?? bills[0]?.debtorId);
  const scope = reference === undefined ? { debtorIds } : { billIds: bills.map(({ id }) => id) };
  const seesAll =
    actor.trusted ||
    (await Promise.all(bills.map((bill) => maySeeAll(call, actor, bill)))).every(Boolean);
  return { ...scope, paysBill: true, clientId: seesAll ? undefined : actor.clientId };
}

async function debtorsInPath(
  call: Call,
  params: BillParams,
  currency: string | undefined,
): Promise<string[] | undefined> {
  if (params.accountId === undefined && params.identifier === undefined) return undefined;
  const accounts = await accountsInPath(call, params);
  const chosen = chooseAccount(accounts, currency, fieldInPath(params));
  return (currency === undefined ? accounts : [chosen]).map(({ id }) => id);
}

async function maySeeAll({ services }: Call, actor: Actor, bill: Bill): Promise<boolean> {
  const [debtor, creditor] = await Promise.all(
    [bill.debtorId, bill.creditorId].map((id) => services.engine.read.find("account", id)),
  );
  return Boolean((debtor && mayRead(actor, debtor)) || (creditor && isHolder(actor, creditor)));
}

function noBill({ billReference }: BillParams): never {
  if (billReference === undefined) throw new Problem("not_found", "The account has no unpaid bill");
  throw new Problem("not_found", "matches no bill", "billReference");
}
