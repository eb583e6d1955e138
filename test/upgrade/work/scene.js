import { composeIBAN } from "ibantools";

const DAY_MS = 86_400_000;
const CURRENCIES = { gsma: "GBP", uk: "GBP", uae: "AED", berlin: "EUR" };

export const PASSWORD = "demo-password";

/** What the standards' work shares while it is recorded. */
export function createScene(bank, refusingUrl) {
  const [cases, watched] = [{}, []];
  let opened = 0;

  async function openAccount(id, currency, account) {
    const number = `${30_000_000 + ++opened}`;
    const [countryCode, bankCode] =
      currency === "AED" ? ["AE", "03300000000"] : ["DE", "3704004400"];
    const identifiers = {
      accountid: id,
      iban: composeIBAN({ countryCode, bban: bankCode + number }),
      sortCodeAccountNumber: `000000${number}`,
    };
    const accounts = [{ currency, identifiers, ...account }];
    await bank.customers.create({ id, name: `Holder of ${id}`, password: PASSWORD, accounts });
    return { id, ...identifiers };
  }

  return {
    bank,
    /** What the tests need to finish each case, by its name. */
    cases,
    /** The GETs whose answers are recorded. */
    watched,

    /**
     * Plays a case, with a payer of that name who has 1000 and a payee who has nothing, so that
     * every balance has one cause. A joint account needs both `NAME-ann` and `NAME-ben`.
     */
    async add(name, play, { isJoint, payeeCurrency } = {}) {
      const currency = CURRENCIES[name.split("-")[0]];
      const signatories = isJoint ? [`${name}-ann`, `${name}-ben`] : [];
      for (const id of signatories) await bank.customers.create({ id, password: PASSWORD });
      const mandate = isJoint && { signatories, approvalsRequired: 2 };
      const payer = await openAccount(name, currency, { balance: "1000", ...mandate });
      const payee = await openAccount(`${name}-payee`, payeeCurrency ?? currency, { balance: "0" });
      try {
        cases[name] = await play({ name, payer, payee, signer: signatories[0] ?? name });
      } catch (cause) {
        throw new Error(`The case ${name} failed`, { cause });
      }
    },

    watch: (caller, path, accept) => watched.push({ caller, path, accept }),
    /** An address that refuses every callback, which therefore waits. */
    callbackUrl: (name) => `${refusingUrl}/${name}`,
    inDays: async (days) => new Date(Number(await bank.clock.now()) + days * DAY_MS).toISOString(),
    revoke: (consentId) => bank.admin("DELETE", `/admin/consents/${consentId}`),
  };
}
