import { accountIdsOf, type Consent, ifToPay } from "../engine/consents/consent.ts";
import type { ConsentFacts } from "../prompts/facts.ts";
import { type Row, showAccount, showDay, showMoney, showRows, showWording } from "./format.ts";
import { type Content, type Html, html, quoted } from "./html.ts";
import { showTerms } from "./terms.ts";
import type { Visit } from "./visit.ts";

const MAX_PAYEES_SHOWN = 50;

/** A consent's terms, its account and payees, what its standard adds, and any further rows. */
export async function summariseConsent(
  visit: Visit,
  consent: Consent,
  further: readonly Row[] = [],
): Promise<Html> {
  const { language, services } = visit;
  const { engine } = services;
  const order = await engine.read.find("order", ifToPay(consent)?.orderId ?? "");
  const described = services.standardOf(consent).describeConsent?.(consent, order) ?? {};
  const { title, payees = await payeesOf(visit, consent), facts = [] } = described;
  const accountRows = await Promise.all(
    accountIdsOf(consent).map(async (id): Promise<Row> => {
      const account = await engine.read.find("account", id);
      return [language.text.account, account && showAccount(account)];
    }),
  );
  const factRows = facts.map(({ label, value }): Row => {
    if ("day" in value)
      return [showWording(language, label), showDay(language, value.day, consent.timeZone)];
    return [
      showWording(language, label),
      "amount" in value ? showMoney(language, value) : showWording(language, value),
    ];
  });
  return html`
    ${title && html`<h2>${showWording(language, title)}</h2>`}
    ${showTerms(language, consent, engine.clock.now())}
    ${showRows([...accountRows, ...payeeRows(visit, payees), ...factRows, ...further])}`;
}

export function decisionButtons({ language: { text } }: Visit): Html {
  return html`<div class="actions">
    <button name="decision" value="approve">${text.approve}</button>
    <button name="decision" value="reject" class="second" formnovalidate>${text.decline}</button>
  </div>`;
}

type Payees = NonNullable<ConsentFacts["payees"]>;

async function payeesOf({ services }: Visit, consent: Consent): Promise<Payees> {
  const { creditorIds = [] } = ifToPay(consent) ?? {};
  const accounts = await Promise.all(
    creditorIds.map((id) => services.engine.read.find("account", id)),
  );
  return accounts.flatMap((account) => (account ? [{ name: { en: account.name } }] : []));
}

function payeeRows({ language }: Visit, payees: Payees): Row[] {
  const { text } = language;
  const detail = (content: Content): Content => content && html`<small>${content}</small>`;
  const rows = payees
    .slice(0, MAX_PAYEES_SHOWN)
    .map(
      ({ name, tradingName, account, amount }): Row => [
        text.payee,
        html`${showWording(language, name)}${detail(tradingName && text.tradingAs(showWording(language, tradingName)))}${detail(account && quoted(account))}${detail(amount && showMoney(language, amount))}`,
      ],
    );
  const hidden = payees.length - rows.length;
  return [...rows, [text.payee, hidden > 0 && text.morePayees(hidden)]];
}
