import { IDENTIFIER_CHECKS } from "./identifier-clashes.ts";

const amountIn = (json: string): string => `(${json}->>'$amount')::numeric`;

const CONVERSIONS = `(
  SELECT payments.id, customer_id, payments.created_at, payments.currency AS sold,
    credited->>'currency' AS bought,
    ${amountIn("credited->'amount'")} / (amount + coalesce(fee, 0)) AS rate
  FROM payments JOIN accounts ON accounts.id = debtor_id
  WHERE status = 'completed' AND credited IS NOT NULL AND credited->>'rate' IS NULL)`;

/**
 * Queries that each return a sentence for every record that a fault of format 1 may have made wrong.
 * The ledger is append only, so most stay after the operator has made amends.
 */
export const OLD_FAULTS: readonly string[] = [
  // No rate was stored, so the payments are compared with each other.
  `SELECT format('payments %s and %s: changing %s to %s and back left the customer better off',
     there.id, back.id, there.sold, there.bought)
   FROM ${CONVERSIONS} AS there JOIN ${CONVERSIONS} AS back
     ON (back.customer_id, back.sold, back.bought) = (there.customer_id, there.bought, there.sold)
   WHERE there.id < back.id AND there.rate * back.rate > 1.000001
     AND back.created_at - there.created_at BETWEEN interval '-1 day' AND interval '1 day'`,

  `SELECT format('orders %s: they are one file (%s), authorised more than once on account %s',
     string_agg(id::text, ', ' ORDER BY created_at), file_key, debtor_id)
   FROM orders WHERE debtor_id IS NOT NULL GROUP BY file_key, debtor_id HAVING count(*) > 1`,

  `SELECT format('consents %s: it is %s in %s, but its limits were given in XXX', id, status, currency)
   FROM consents WHERE standard = 'uk' AND purpose = 'payments' AND currency <> 'XXX'
     AND details::text LIKE '%"Currency":"XXX"%'`,

  `SELECT format('payments %s: with its fee of %s, which the payer was not shown, it is over the limit of consent %s',
     payments.id, fee, consent_id)
   FROM payments JOIN consents ON consents.id = consent_id
   WHERE payments.standard = 'gsma' AND payments.status = 'completed' AND fee > 0
     AND counted_fee IS NULL AND max_fee IS NULL AND amount + fee
       > ${amountIn("coalesce(limits->'maxAmount', limits->'fixedAmount')")}`,

  ...IDENTIFIER_CHECKS,
];
