import {
  directoryKey,
  isUnique,
  listIdentifiers,
  normalValue,
} from "../../engine/accounts/identifiers.ts";
import type { Trial } from "./trial.ts";

/** Types whose values have no fixed form, so that any value may be asked for under them. */
const FREE_TYPES = ["accountid", "bankaccountno", "walletid"] as const;

export const LOOK_UP_CHECKS: Record<string, (trial: Trial) => Promise<void>> = {
  // Each look-up fails by itself if its answer has an account that does not fit the question.
  async "a look-up returns no account that only resembles the one asked for"({ core, payer }) {
    const identifiers = listIdentifiers(payer.identifiers).filter(isUnique);
    for (const identifier of identifiers) {
      const { type } = identifier;
      const value = normalValue(identifier);
      const nearMisses = [
        ...resembling(value).map((each) => ({ type, value: each })),
        ...FREE_TYPES.map((other) => ({ type: other, value })),
      ];
      for (const each of nearMisses) await core.findAccounts({ identifier: directoryKey(each) });
    }
    for (const customer of resembling(payer.holder.id)) await core.findAccounts({ customer });
  },
};

/** What a match by prefix or suffix, or of a number without its leading zeros, would also find. */
function resembling(value: string): string[] {
  return [value.slice(0, -1), value.slice(1), `${value}0`, `0${value}`].filter(Boolean);
}
