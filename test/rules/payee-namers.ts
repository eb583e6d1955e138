import { hash, randomUUID } from "node:crypto";
import type { useScene } from "../berlin/scene.ts";
import { at, scene as gsmaScene, party, replace, transfer } from "../gsma/scene.ts";
import type { Answer } from "../support/http.ts";
import { pain001 } from "../support/iso20022.ts";
import { account as draftAccount, draftScene } from "../uae/fixtures/draft.ts";
import { creditor, paymentFile, v2Scene } from "../uae/fixtures/v2.ts";
import { instructing, payer, recurring, single, VRP } from "../uk/payer.ts";

export type Scene = Awaited<ReturnType<typeof useScene>>;

/** A payee and its bank, as a client names them. `number` is an account number that names no bank. */
export interface Named {
  iban?: string;
  number?: string;
  bic?: string;
}

/** Pays 10 AED, and throws the bank's words if it refuses. */
export type Namer = (from: { id: string; iban: string }, to: Named) => Promise<unknown>;

const AED = { Amount: "10.00", Currency: "AED" };
const CROSS_BORDER = "cross-border-credit-transfers";

export function accepted<T extends Answer & { message?: unknown }>(answer: T) {
  if (answer.status >= 300) throw new Error(JSON.stringify(answer.message ?? answer.body));
  return answer;
}

export const agentXml = (name: string, id: string) =>
  `<${name}><FinInstnId>${id}</FinInstnId></${name}>`;
const withAgent = (xml: string, bic?: string) =>
  bic ? xml.replace("<Cdtr>", `${agentXml("CdtrAgt", `<BICFI>${bic}</BICFI>`)}<Cdtr>`) : xml;

/** Every way in which a request can name a payee together with its bank. */
export async function namersAt({ bank, tpp }: Scene) {
  const [gsma, uk, ukVrp, uae, uaeDraft] = await Promise.all([
    gsmaScene(bank).channel(),
    payer(bank, "v4.0"),
    payer(bank, "v3.1"),
    v2Scene(bank),
    draftScene(bank),
  ]);

  const credit = ({ iban, number }: Named) => [
    iban ? { key: "iban", value: iban } : { key: "bankaccountno", value: number },
  ];
  const withBic = (to: Named) => [
    ...credit(to),
    ...(to.bic ? [{ key: "swiftbic", value: to.bic }] : []),
  ];
  const inHeader = ({ bic }: Named) => ({ "x-account-holding-institution-identifier": bic });
  const gsmaBody = (from: { id: string }, creditParty: object[], more = {}) =>
    transfer(from, from, "10", { currency: "AED", creditParty, ...more });

  const ukParties = ({ iban, number, bic }: Named) => ({
    CreditorAccount: {
      SchemeName: iban ? "UK.OBIE.IBAN" : "UK.OBIE.BBAN",
      Identification: iban ?? number,
      Name: "Payee",
    },
    CreditorAgent: bic && { SchemeName: "UK.OBIE.BICFI", Identification: bic },
  });

  const berlinFile = (xml: string) =>
    tpp.call(
      "POST",
      `/v1/payments/pain.001-${CROSS_BORDER}`,
      xml.replace("MSG-1", randomUUID().slice(0, 30)),
      {
        "content-type": "application/xml",
      },
    );
  const fileTo = (from: { iban: string }, { iban, number }: Named) =>
    pain001(from.iban, [{ iban: iban ?? "", amount: "10.00" }])
      .replace("EUR", "AED")
      .replace("<IBAN></IBAN>", `<Othr><Id>${number}</Id></Othr>`);

  async function uaeFile(
    from: { id: string; iban: string },
    to: Named,
    edit: (xml: string) => string,
  ) {
    const file = paymentFile(from, [[{ iban: `${to.iban}` }, 10]]);
    const xml = edit(file.xml);
    const FilePayment = { ...file.terms, FileHash: hash("sha256", xml, "base64") };
    const { id, token } = await uae.grant(
      await uae.detail({ ConsentSchedule: { FilePayment } }, {}, {}),
      from as never,
    );
    const headers = { "content-type": "text/xml", "x-idempotency-key": randomUUID() };
    accepted(await uae.tpp.call(uae.tpp.own, "POST", `/payment-consents/${id}/file`, xml, headers));
    const Data = { ConsentId: id, PaymentPurposeCode: "SAL" };
    return accepted(await uae.tpp.post(token, { Data }, undefined, "/file-payments"));
  }
  const uaeCreditor = ({ iban = "", bic }: Named) => ({
    ...creditor({ iban }),
    CreditorAgent: bic && { SchemeName: "BICFI", Identification: bic },
  });

  const namers: Record<string, Namer> = {
    "GSMA swiftbic": async (from, to) => accepted(await gsma.pay(gsmaBody(from, withBic(to)))),
    "GSMA header": async (from, to) =>
      accepted(await gsma.pay(gsmaBody(from, credit(to)), inHeader(to))),

    async "GSMA batch"(from, to) {
      const transactions = [gsmaBody(from, credit(to))];
      const state = await gsma.poll(
        await gsma.post("/batchtransactions", { transactions }, inHeader(to)),
      );
      const path = `/batchtransactions/${state.objectReference}`;
      const [rejection] = await gsma.read(`${path}/rejections`);
      if (rejection) throw new Error(rejection.rejectionReason);
      accepted(await gsma.patch(path, replace("batchStatus", "approved")));
    },

    async "GSMA quotation"(from, to) {
      const parties = { debitParty: party(from), creditParty: withBic(to) };
      const asked = { ...parties, type: "transfer", requestAmount: "10", requestCurrency: "AED" };
      const { quotationReference, quotes } = accepted(await gsma.post("/quotations", asked)).body;
      const internationalTransferInformation = {
        originCountry: "AE",
        quotationReference,
        quoteId: quotes[0].quoteId,
      };
      accepted(await gsma.pay(gsmaBody(from, withBic(to), { internationalTransferInformation })));
    },

    async "GSMA link"(from, to) {
      const link = { mode: "pull", status: "active", sourceAccountIdentifiers: credit(to) };
      const { body } = accepted(await gsma.post(`${at(from)}/links`, link, inHeader(to)));
      const debitParty = [{ key: "linkref", value: body.linkReference }];
      accepted(await gsma.pay(gsmaBody(from, credit(to), { debitParty }), inHeader(to)));
    },

    async "UK payment"(from, to) {
      const Initiation = single("10.00", { InstructedAmount: AED, ...ukParties(to) });
      accepted(await (await uk.grant("domestic-payment", { Initiation }, from)).submit());
    },

    // The payment does not repeat the consent's CreditorAgent.
    async "UK VRP"(from, to) {
      const limits = {
        MaximumIndividualAmount: AED,
        PeriodicLimits: [{ PeriodType: "Week", PeriodAlignment: "Consent", ...AED }],
      };
      const consent = await ukVrp.grant(VRP, recurring(limits, ukParties(to)), from);
      const { CreditorAccount } = ukParties(to);
      accepted(
        await consent.submit(instructing("10.00", { InstructedAmount: AED, CreditorAccount })),
      );
    },

    async "Berlin JSON"(from, { iban, number, bic }) {
      const body = {
        instructedAmount: { currency: "AED", amount: "10.00" },
        creditorAccount: iban ? { iban } : { bban: number },
        creditorAgent: bic,
      };
      await tpp.sign(
        accepted(await tpp.initiate(from, body, {}, `/v1/payments/${CROSS_BORDER}`)),
        from,
      );
    },
    "Berlin pain.001": async (from, to) =>
      tpp.sign(accepted(await berlinFile(withAgent(fileTo(from, to), to.bic))), from),

    async "UAE consent"(from, to) {
      const asked = await uae.detail(undefined, {}, { Creditor: [uaeCreditor(to)] });
      accepted(await (await uae.grant(asked, from as never)).pay(10));
    },
    async "UAE payment"(from, to) {
      const consent = await uae.grant(await uae.detail(undefined, {}, {}), from as never);
      accepted(await consent.pay(10, { Initiation: uaeCreditor(to) }));
    },
    async "UAE draft"(from, { iban = "", bic }) {
      const Initiation = { CreditorAccount: { ...draftAccount({ iban }), CreditorAgent: bic } };
      accepted(
        await (await uaeDraft.consent(undefined, { Initiation }, {}, from as never)).pay(10),
      );
    },
    "UAE file": (from, to) => uaeFile(from, to, (xml) => withAgent(xml, to.bic)),
  };
  return { namers, gsma, ukVrp, berlinFile, fileTo, uaeFile };
}
