import { useBank } from "./bank.ts";

/** It has an admin port, and its clock has moved to an hour at which its date is behind UTC's. */
export async function useUnusualBank() {
  const bank = await useBank({ demo: true, adminPort: 0, timeZone: "Etc/GMT+12" });
  await bank.advance(`PT${49 - (await bank.now()).getUTCHours()}H`);
  return bank;
}
