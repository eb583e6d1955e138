// Mandates for a specific day of the month were stored as one payment a month, on any day. So were
// the changes to them that still wait for approval.
export const specificDaysMigration = `
UPDATE consents SET limits = jsonb_set(limits::jsonb, '{periods,frequency,firstDayOnly}', 'true')
WHERE standard = 'gsma' AND details->>'frequencyType' IN ('monthspecificdate', 'specificdaymonthly');
UPDATE approvals
SET terms = jsonb_set(terms::jsonb, '{consent,limits,periods,frequency,firstDayOnly}', 'true')
WHERE status = 'pending' AND details->>'kind' = 'mandate'
  AND details->>'frequencyType' IN ('monthspecificdate', 'specificdaymonthly');
`;
