import { button, input, live, select } from "../../console/forms.ts";
import { Declined, type Page, type View, type Visit } from "../../console/visit.ts";
import { badge, clientLink, section, table, words } from "../../console/widgets.ts";
import { UNIQUE_IDENTIFIER_TYPES } from "../../engine/accounts/identifiers.ts";
import { plainDigits } from "../../web/digits.ts";
import { type Content, html, quoted } from "../../web/html.ts";
import { type Fault, type FaultKind, isSpent } from "../faults/fault.ts";

const PATH = "/console/faults";
const API = "/sandbox/faults";

const EFFECTS = {
  delay: "Delay the answer",
  internal_error: "Answer 500",
  unavailable: "Answer 503",
  rate_limited: "Answer 429",
  lost_response: "Lose the answer after the commit",
  expired_token: "Expire the request's token",
  dropped_callback: "Drop a callback",
  duplicate_callback: "Send a callback twice",
  late_callback: "Send a callback late",
  pending_payment: "Keep a payment pending",
  rejected_payment: "Have the rails reject a payment",
  failed_quote: "Fail a quote",
  failed_transfer: "Fail a transfer",
} satisfies Record<FaultKind, string>;

export const faultsPage: Page = { path: PATH, menu: "Faults", show: listFaults, act: change };

async function listFaults(visit: Visit): Promise<View> {
  const rows = (await visit.admin<Fault[]>("GET", API))
    .reverse()
    .map((fault) => [
      html`${EFFECTS[fault.kind]}<small>${words(fault.kind)}${fault.delayMs && `, ${fault.delayMs} ms`}</small>`,
      scopeOf(fault),
      badge(isSpent(fault) ? "spent" : "armed"),
      `${fault.hits} of ${fault.count ?? "any number"}`,
      visit.form(button("Remove", "remove", fault.id, "second")),
    ]);
  const what = [
    select(visit, "kind", "Fault", Object.entries(EFFECTS)),
    input(visit, "count", "Times", "Until it is removed", "1"),
    input(visit, "delayMs", "Delay in ms, where there is one", "1000"),
  ];
  const scope = [
    input(visit, "clientId", "Only this client", "Any"),
    select(visit, "standard", "Only this standard", [
      "",
      ...visit.parts.standards.map(({ name }) => name),
    ]),
    input(visit, "route", "Only this route", "POST /1.2.0/mm/transactions*"),
  ];
  const account = [
    input(visit, "account", "Only this account", "Any"),
    select(visit, "identifierType", "Named by", UNIQUE_IDENTIFIER_TYPES),
  ];
  const fields = [what, scope, account].map((group) => html`<div class="fields">${group}</div>`);
  return {
    title: "Faults",
    body: [
      live(visit, table(["Fault", "Strikes", "State", "Hits", "Undo"], rows, "No fault is set.")),
      section("Add a fault", visit.form([fields, html`<button>Add the fault</button>`])),
      section("Reset", [
        html`<p>Goes back to the seed data. Payments, consents, added customers, faults and the clock's lead are lost. Clients keep their credentials.</p>`,
        visit.form(
          html`<label class="check"><input type="checkbox" required> Delete the sandbox's data</label>${button("Reset", "do", "reset", "danger")}`,
          PATH,
          "buttons",
        ),
      ]),
    ],
  };
}

function scopeOf({ clientId, standard, route, account }: Fault): Content {
  const parts = [
    clientId && clientLink(clientId),
    standard,
    route && html`<code>${route}</code>`,
    account && quoted(Object.entries(account).flat().join(" ")),
  ].filter(Boolean);
  return parts.length > 0 ? parts.map((part) => html`<div>${part}</div>`) : "Anything";
}

async function change(visit: Visit): Promise<string> {
  if (visit.field("do") === "reset") {
    await visit.admin("POST", "/sandbox/reset");
    return `${PATH}?done=reset`;
  }
  const id = visit.field("remove");
  if (id) await visit.admin("DELETE", `${API}/${encodeURIComponent(id)}`);
  else await visit.admin("POST", API, readFault(visit));
  return `${PATH}?done=saved`;
}

function numberIn(visit: Visit, name: string, label: string): number | undefined {
  const digits = plainDigits(visit.field(name) ?? "");
  if (!/^\d{0,15}$/.test(digits))
    throw new Declined(`${label} must be a whole number, such as 1200.`);
  return digits ? Number(digits) : undefined;
}

function readFault(visit: Visit): object {
  const account = visit.field("account");
  return {
    kind: visit.field("kind"),
    count: numberIn(visit, "count", "Times") ?? null,
    delayMs: numberIn(visit, "delayMs", "The delay"),
    clientId: visit.field("clientId"),
    standard: visit.field("standard"),
    route: visit.field("route"),
    account: account && { [visit.field("identifierType") ?? ""]: account },
  };
}
