/**
 * Compares what third parties were told with what was booked. A deal is one consent between two
 * accounts of its own, and no two of its payments have the same amount, so a booking names its payment.
 */
export function audit(deals, bookings) {
  const byAccount = new Map();
  for (const { account, cents } of bookings) {
    byAccount.set(account, [...(byAccount.get(account) ?? []), cents]);
  }
  const found = { paid: {}, lost: [], doubled: [], beyondConsent: [], unanswered: [] };
  for (const { standard, payer, payee, allowed, payments } of deals) {
    const debits = (byAccount.get(payer.id) ?? []).filter((cents) => cents < 0).map(Math.abs);
    const credits = byAccount.get(payee.id) ?? [];
    const name = (cents) => `${standard}: ${cents} cents from ${payer.id}`;
    for (const { cents, told, isForbidden, awaitsCallback } of payments) {
      const [debited, credited] = [debits, credits].map(
        (all) => all.filter((each) => each === cents).length,
      );
      if (debited > 0) found.paid[standard] = (found.paid[standard] ?? 0) + 1;
      if (debited > 1 || credited > 1) found.doubled.push(name(cents));
      else if (debited !== credited || (told.has("paid") && !debited)) found.lost.push(name(cents));
      if (debited > 0 && (isForbidden || told.has("refused")))
        found.beyondConsent.push(name(cents));
      if (awaitsCallback) found.unanswered.push(name(cents));
    }
    const unasked = [...debits, ...credits].filter(
      (each) => !payments.some(({ cents }) => cents === each),
    );
    found.beyondConsent.push(...[...unasked, ...debits.slice(allowed)].map(name));
  }
  return found;
}
