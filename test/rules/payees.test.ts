import { randomInt, randomUUID } from "node:crypto";
import { composeIBAN } from "ibantools";
import { describe, expect, test } from "vitest";
import { resolveConfig } from "../../src/server/config.ts";
import { errorOf, useScene } from "../berlin/scene.ts";
import { at, outcome, transfer } from "../gsma/scene.ts";
import { addParticipant, addPayee, gbp } from "../mojaloop/fixtures/scheme.ts";
import { addCardholder, refusalOf } from "../support/uk.ts";
import { instructing, recurring, single, VRP } from "../uk/payer.ts";
import { accepted, agentXml, namersAt, type Scene } from "./payee-namers.ts";

// An account number means something only with its bank.

const [OURS, FOREIGN] = ["PGLTAEAD", "FARBGB2L"];
const bankCodes = `swiftbic:${OURS},iban:AE777,sortcode:77-00-01,institution:PayglotBank`;
const [plain, declared] = await Promise.all([useScene(), useScene({ bankCodes })]);
const [atPlain, atDeclared] = await Promise.all([namersAt(plain), namersAt(declared)]);

const digits = (count: number) => `${randomInt(10 ** (count - 1), 10 ** count)}`;
const ibanAt = (code: string) =>
  `${composeIBAN({ countryCode: "AE", bban: code + digits(8) + digits(8) })}`;

/** A customer with 100 AED, whose `bankaccountno` is also its `accountid`, as pain.001 names it. */
async function addHolder({ bank }: Scene, more: object = {}) {
  const [iban, number] = [ibanAt("777"), digits(8)];
  const identifiers = { iban, bankaccountno: number, accountid: number, ...more };
  const customer = await bank.addCustomer({ currency: "AED", identifiers });
  return { customer: customer.id, id: number, iban, number };
}

const ukIban = (bban: string) => `${composeIBAN({ countryCode: "GB", bban })}`;
const headerOf = (id: string) => ({ "x-account-holding-institution-identifier": id });

/** A customer with 100 AED, whose `accountid` is its id. */
async function addPayer({ bank }: Scene) {
  const iban = ibanAt("777");
  return { ...(await bank.addCustomer({ currency: "AED", identifiers: { iban } })), iban };
}

/** Who got a new payer's money: a customer's id, "rails", or else the words of the refusal. */
async function paidBy(scene: Scene, pay: (from: { id: string; iban: string }) => Promise<unknown>) {
  const from = await addPayer(scene);
  const refusal = await pay(from).then(
    () => undefined,
    (error) => `${error.error_description ?? error.message}`,
  );
  const paid = () =>
    scene.bank.sql(
      `SELECT coalesce(payee.customer_id, 'rails') AS whom, creditor->'bank' AS bank FROM payments
       JOIN accounts AS payee ON payee.id = creditor_id JOIN accounts AS payer ON payer.id = debtor_id
       WHERE payer.customer_id = $1 AND status = 'completed'`,
      [from.id],
    );
  await expect.poll(paid, { interval: 10 }).toHaveLength(refusal ? 0 : 1);
  return refusal ? { whom: refusal } : (await paid())[0];
}

const NO_ACCOUNT = /matches no account/;
const OTHER_BANK = /is not (at )?the bank|names another institution/;

describe.for(Object.keys(atPlain.namers))("%s", (name) => {
  const without = async (to: object) => paidBy(plain, (from) => atPlain.namers[name](from, to));
  const withSetting = async (to: object) =>
    (await paidBy(declared, (from) => atDeclared.namers[name](from, to))).whom;

  test("pays our IBAN at our bank, in either length and case, and refuses it at another", async () => {
    const { iban, customer } = await addHolder(declared);
    expect(await withSetting({ iban, bic: "pgltaeadxxx" })).toBe(customer);
    expect(await withSetting({ iban, bic: "OTHRAEAD" })).toMatch(OTHER_BANK);
  });

  test("refuses an IBAN in our range, or at our BIC, that no account has", async () => {
    expect(await withSetting({ iban: ibanAt("777") })).toMatch(NO_ACCOUNT);
    expect(await withSetting({ iban: ibanAt("033"), bic: OURS })).toMatch(NO_ACCOUNT);
  });

  test("with no setting, believes our IBAN unless the BIC cannot be its bank's", async () => {
    const { iban, customer } = await addHolder(plain);
    expect((await without({ iban, bic: "REALAEAD" })).whom).toBe(customer);
    // A UAE consent has its file's hash, so the client could not correct the file.
    const expected = name === "UAE file" ? customer : OTHER_BANK;
    expect((await without({ iban, bic: FOREIGN })).whom).toMatch(expected);
  });

  test("with no setting, sends an IBAN like ours to the rails, with its bank", async () => {
    const { whom, bank } = await without({ iban: ibanAt("777"), bic: "OTHRAEAD" });
    expect([whom, bank.bic ?? bank.memberId]).toEqual(["rails", "OTHRAEAD"]);
  });

  // UAE Open Finance pays only to IBANs.
  if (name.startsWith("UAE")) return;

  test("pays a bare number here only if the bank that is named is ours", async () => {
    const [one, other] = [await addHolder(plain), await addHolder(declared)];
    expect((await without({ number: one.number, bic: FOREIGN })).whom).toBe("rails");
    expect(await withSetting({ number: other.number, bic: OURS })).toBe(other.customer);
    expect(await withSetting({ number: digits(8), bic: OURS })).toMatch(NO_ACCOUNT);
  });

  test("with no setting, a BIC with the letters and country of the account's IBAN is ours", async () => {
    const { number, customer } = await addHolder(plain, {
      iban: ukIban(`PGLT500001${digits(8)}`),
    });
    expect((await without({ number, bic: "PGLTGB2L" })).whom).toBe(customer);
    expect((await without({ number, bic: "PGLTDEFF" })).whom).toBe("rails");
  });

  test("pays the BBAN within an account's IBAN", async () => {
    const number = `PGLT500001${digits(8)}`;
    const { customer } = await addHolder(plain, { iban: ukIban(number) });
    expect((await without({ number })).whom).toBe(customer);
  });
});

describe("GSMA's identifiers", () => {
  const { gsma } = atPlain;
  const partyOf = (identifiers: object) =>
    Object.entries(identifiers).map(([key, value]) => ({ key, value }));
  const pay = async (identifiers: object, more = {}, [scene, as] = [plain, gsma] as const) => {
    const fields = { currency: "AED", creditParty: partyOf(identifiers), ...more };
    return (
      await paidBy(scene, async (from) =>
        accepted(await as.pay(transfer(from, from, "10", fields))),
      )
    ).whom;
  };

  test("a sort code and a number find their account, however either side spells them", async () => {
    const number = digits(8);
    const pair = await addHolder(plain, { sortcode: "40-00-04" });
    const joined = await addHolder(plain, {
      iban: undefined,
      sortCodeAccountNumber: `40-00-05 ${number}`,
    });
    const iban = composeIBAN({ countryCode: "GB", bban: `PGLT400005${number}` });
    expect([
      await pay({ sortcode: "400004", bankaccountno: pair.number }),
      await pay({ sortCodeAccountNumber: `400004${pair.number}` }),
      await pay({ sortcode: "40\u201300\u201305", bankaccountno: number }),
      await pay({ iban }),
    ]).toEqual([pair.customer, pair.customer, joined.customer, joined.customer]);

    expect(await pay({ sortcode: "40 00 04", bankaccountno: digits(8) })).toMatch(NO_ACCOUNT);
    expect(await pay({ sortcode: "400005", bankaccountno: pair.number })).toMatch(NO_ACCOUNT);
    expect(await pay({ sortcode: "200000", bankaccountno: pair.number })).toBe("rails");
  });

  test("an account with only a UK IBAN is found by its sort code and number, and claims no others", async () => {
    const number = digits(8);
    const { customer } = await addHolder(plain, { iban: ukIban(`PGLT500002${number}`) });
    expect([
      await pay({ sortCodeAccountNumber: `500002${number}` }),
      await pay({ sortcode: "50-00-02", bankaccountno: number }),
      await pay({ sortCodeAccountNumber: `500002${digits(8)}` }),
      await pay({ iban: ukIban(`FARB500002${number}`) }),
    ]).toEqual([customer, customer, "rails", "rails"]);

    await addHolder(plain, { iban: ukIban(`OTHR500002${number}`) });
    expect(await pay({ sortCodeAccountNumber: `500002${number}` })).toBe("rails");
  });

  test("a UK IBAN with another bank's letters does not find an account by its digits", async () => {
    const payBoth = async (more: (number: string) => object, scene = plain, as = gsma) => {
      const number = `500003${digits(8)}`;
      const identifiers = { iban: undefined, sortCodeAccountNumber: number, ...more(number) };
      const { customer } = await addHolder(scene, identifiers);
      const payAt = (letters: string) => pay({ iban: ukIban(letters + number) }, {}, [scene, as]);
      expect(await payAt("PGLT")).toBe(customer);
      return payAt("FARB");
    };
    expect(await payBoth((number) => ({ iban: ukIban(`PGLT${number}`) }))).toMatch(NO_ACCOUNT);
    expect(await payBoth(() => ({ swiftbic: "PGLTGB22" }))).toMatch(NO_ACCOUNT);
    expect(await payBoth(() => ({}), declared, atDeclared.gsma)).toBe("rails");
  });

  test("an account is not read, nor its bill paid, at another institution", async () => {
    const [{ number, id }, biller] = [await addHolder(plain), await addPayer(plain)];
    const path = `/accounts/bankaccountno/${number}`;
    for (const view of ["accountname", "status", "balance"]) {
      const read = async (bank: string) =>
        (await gsma.get(`${path}/${view}`, headerOf(bank))).status;
      expect([await read(FOREIGN), await read("payglot")]).toEqual([404, 200]);
    }
    const bill = {
      reference: number,
      payer: { accountid: id },
      payee: { accountid: biller.id },
      currency: "AED",
      amount: "5",
    };
    accepted(await plain.bank.admin("POST", "/admin/bills", bill));
    const payAt = (bank: string) =>
      gsma.post(
        `${path}/bills/${number}/payments`,
        { currency: "AED", amountPaid: "5" },
        headerOf(bank),
      );
    expect((await payAt(FOREIGN)).text).toMatch(OTHER_BANK);
    expect((await payAt("payglot")).status).toBe(201);
  });

  test("a BIC on any account is ours, and a BIC of one branch is that branch alone", async () => {
    const [branch, bare] = [
      await addHolder(plain, { swiftbic: "genodef1s04" }),
      await addHolder(plain),
    ];
    expect(await pay({ swiftbic: "GENODEF1S04", bankaccountno: bare.number })).toBe(bare.customer);
    expect(await pay({ swiftbic: "GENODEF1S04", bankaccountno: digits(8) })).toMatch(NO_ACCOUNT);
    expect(await pay({ swiftbic: "GENODEF1M01", bankaccountno: branch.number })).toBe("rails");
  });

  test("a bank's name counts where there is no code", async () => {
    const { number, customer } = await addHolder(declared);
    const named = (more: object) =>
      pay({ bankaccountno: number, ...more }, {}, [declared, atDeclared.gsma]);
    expect([
      await named({ bankname: "Payglot Bank" }),
      await named({ bankname: "Far Bank" }),
      await named({ bankname: "Payglot Bank plc", sortcode: "770001" }),
      await named({ bankname: "Payglot Bank", swiftbic: FOREIGN }),
    ]).toEqual([customer, "rails", customer, "rails"]);
  });

  test("our IBAN does not go to the rails because another identifier does not fit it", async () => {
    const { iban } = await addHolder(plain);
    expect(await pay({ iban, bankaccounttitle: "Somebody" })).toMatch(NO_ACCOUNT);
  });

  test("what cannot leave this bank is refused when another is named", async () => {
    const [from, { number }] = [await addPayer(plain), await addHolder(plain)];
    const there = { bankaccountno: number, swiftbic: FOREIGN };
    expect(await pay(there, { type: "merchantpay" })).toMatch(OTHER_BANK);
    const mandate = {
      startDate: "2020-01-01",
      currency: "AED",
      payee: partyOf({ bankaccountno: number }),
    };
    const header = headerOf(FOREIGN);
    expect((await gsma.post(`${at(from)}/debitmandates`, mandate, header)).text).toMatch(
      OTHER_BANK,
    );
  });

  test("a debtor is found at our bank and at no other", async () => {
    const [from, to] = [await addHolder(declared), await addPayer(declared)];
    const debit = async (swiftbic: string) => {
      const debitParty = partyOf({ bankaccountno: from.number, swiftbic });
      return outcome(
        await atDeclared.gsma.pay(transfer(from, to, "1", { currency: "AED", debitParty })),
      );
    };
    expect([await debit(OURS), await debit(FOREIGN)]).toEqual([201, "IdentifierError"]);
  });
});

describe.for(["GSMA header", "UK", "Berlin"])("%s with only a bank's name", (name) => {
  async function pay(scene: Scene, number: string, bank: string) {
    const { namers, ukVrp, berlinFile, fileTo } = scene === plain ? atPlain : atDeclared;
    const { whom } = await paidBy(scene, async (from) => {
      if (name === "GSMA header") return namers[name](from, { number, bic: bank });
      if (name === "Berlin") {
        const agent = agentXml("CdtrAgt", `<Nm>${bank}</Nm>`);
        const file = fileTo(from, { number }).replace("<Cdtr>", `${agent}<Cdtr>`);
        return scene.tpp.sign(accepted(await berlinFile(file)), from);
      }
      const CreditorAccount = { SchemeName: "UK.OBIE.BBAN", Identification: number, Name: "X" };
      const InstructedAmount = { Amount: "10.00", Currency: "AED" };
      const terms = {
        MaximumIndividualAmount: InstructedAmount,
        PeriodicLimits: [{ PeriodType: "Week", PeriodAlignment: "Consent", ...InstructedAmount }],
      };
      const asked = recurring(terms, { CreditorAccount, CreditorAgent: { Name: bank } });
      accepted(await ukVrp.ask(VRP, asked));
      const consent = await ukVrp.grant(VRP, asked, from);
      accepted(await consent.submit(instructing("10.00", { InstructedAmount, CreditorAccount })));
    });
    return whom;
  }

  test("pays a number here if the name is our Mojaloop id, and does not guess at another", async () => {
    const [one, other] = [await addHolder(plain), await addHolder(declared)];
    expect(await pay(plain, one.number, "payglot")).toBe(one.customer);
    expect(await pay(plain, one.number, "Some Bank")).toContain("--bank-codes");
    expect(await pay(plain, digits(8), "Some Bank")).toBe("rails");
    expect(await pay(declared, other.number, "payglot")).toBe(other.customer);
    expect(await pay(declared, other.number, "Some Bank")).toBe("rails");
  });
});

describe("UK", () => {
  const { ukVrp } = atPlain;

  test("our sort code with a number that no account has is refused", async () => {
    const { DebtorAccount } = await addCardholder(plain.bank);
    const Identification = `${DebtorAccount.Identification.slice(0, 6)}00000000`;
    const Initiation = single("1.00", {
      CreditorAccount: { ...DebtorAccount, Identification, Name: "X" },
    });
    expect(refusalOf(await ukVrp.ask("domestic-payment", { Initiation }))).toBe(
      "400 Unsupported.AccountIdentifier Data.Initiation.CreditorAccount",
    );
  });

  test("a recurring payment cannot take its consent's account number to another bank", async () => {
    const CreditorAccount = { SchemeName: "UK.OBIE.BBAN", Identification: digits(8), Name: "X" };
    const parties = (Identification: string) => ({
      CreditorAccount,
      CreditorAgent: { SchemeName: "UK.OBIE.BICFI", Identification },
    });
    const consent = await ukVrp.grant(
      VRP,
      recurring({}, parties(FOREIGN)),
      await addCardholder(plain.bank),
    );
    const pay = async (bic: string) =>
      refusalOf(await consent.submit(instructing("1.00", parties(bic))));
    expect([await pay("OTHRGB2L"), await pay(`${FOREIGN}XXX`)]).toEqual([
      "400 Resource.ConsentMismatch Data.Instruction.CreditorAgent",
      "201",
    ]);
  });
});

describe("pain.001", () => {
  const { berlinFile, fileTo, uaeFile } = atDeclared;
  const member = (system: string, id: string) =>
    `<ClrSysMmbId><ClrSysId><Cd>${system}</Cd></ClrSysId><MmbId>${id}</MmbId></ClrSysMmbId>`;

  test("a clearing member id names the creditor's bank", async () => {
    const number = digits(8);
    const [bare, sorted] = [
      await addHolder(declared),
      await addHolder(declared, { sortCodeAccountNumber: `770001${number}` }),
    ];
    const pay = async (to: string, id: string) => {
      const file = (from) =>
        fileTo(from, { number: to }).replace("<Cdtr>", `${agentXml("CdtrAgt", id)}<Cdtr>`);
      return paidBy(declared, async (from) =>
        declared.tpp.sign(accepted(await berlinFile(file(from))), from),
      );
    };
    expect(await pay(bare.number, member("USABA", "021000021"))).toEqual({
      whom: "rails",
      bank: { memberId: "021000021" },
    });
    expect((await pay(bare.number, member("GBDSC", "200000"))).whom).toBe("rails");
    expect((await pay(number, member("GBDSC", "770001"))).whom).toBe(sorted.customer);
  });

  test("a file whose debtor is at another bank is refused", async () => {
    const [from, to] = [await addPayer(declared), { iban: ibanAt("033") }];
    const debtorAt = (bic: string) => (xml: string) =>
      xml.replace(/<DbtrAgt>.*<\/DbtrAgt>/, agentXml("DbtrAgt", `<BICFI>${bic}</BICFI>`));
    expect((await berlinFile(debtorAt(OURS)(fileTo(from, to)))).status).toBe(201);
    expect(errorOf(await berlinFile(debtorAt(FOREIGN)(fileTo(from, to))))).toBe(
      "400 PARAMETER_NOT_CONSISTENT",
    );
    await expect(uaeFile(from, to, debtorAt(FOREIGN))).rejects.toThrow(
      "is not the bank of DbtrAcct",
    );
  });
});

test("a Mojaloop DFSP gives no quote for its own customer when the payee is at another", async () => {
  const [dfsp, payee] = await Promise.all([
    addParticipant(plain.bank, "dfsp"),
    addPayee(plain.bank),
  ]);
  const quoteId = randomUUID();
  const request = {
    quoteId,
    transactionId: randomUUID(),
    payee: { partyIdInfo: { ...payee.party.partyIdInfo, fspId: "farbank" } },
    payer: { partyIdInfo: { partyIdType: "MSISDN", partyIdentifier: "123456", fspId: dfsp.id } },
    amountType: "RECEIVE",
    amount: gbp("1"),
    transactionType: { scenario: "TRANSFER", initiator: "PAYER", initiatorType: "CONSUMER" },
  };
  await dfsp.send("POST", "/quotes", request, { "fspiop-destination": "demobank" });
  const { body } = await dfsp.next(`PUT /quotes/${quoteId}/error`);
  expect(body.errorInformation.errorCode).toBe("3204");
});

test.for(["PGLTAEAD", "swiftbic:PGLT", "bic:PGLTAEAD", "iban:033"])(
  "the bank code %s stops the start",
  async (bankCodes) => {
    await expect(resolveConfig({ bankCodes }, {})).rejects.toThrow("codes such as swiftbic:");
  },
);
