import { noteRecords } from "../../http/explain.ts";
import { listWaiting, seatIdOf, type Waiting } from "../../prompts/waiting.ts";
import { PAGE_SIZE } from "../../store/browse.ts";
import { type Content, html, quoted } from "../../web/html.ts";
import { button, paged, searchForm } from "../forms.ts";
import { actorLink, subjectLink } from "../records.ts";
import { found, type Page, type View, type Visit } from "../visit.ts";
import { money, table, time } from "../widgets.ts";

const PATH = "/console/approvals";

export const approvalsPage: Page = {
  path: PATH,
  menu: "Approvals",
  show: listApprovals,
  act: answer,
};

async function listApprovals(visit: Visit): Promise<View> {
  const { engine, prompts } = visit.services;
  const query = { customerId: visit.query("q"), after: visit.after("id"), limit: PAGE_SIZE };
  const { items, next } = await listWaiting(engine, prompts, query);
  const rows = await Promise.all(items.map((each) => rowOf(visit, each)));
  const headings = [
    "Customer",
    "Is asked to",
    "Client",
    "Expires",
    ...(visit.isSandbox ? ["Answer for them"] : []),
  ];
  return {
    title: "Pending approvals",
    body: [
      searchForm(visit, "A customer's id"),
      paged(visit, { items, next }, table(headings, rows, "Nothing waits for a customer.")),
    ],
  };
}

async function rowOf(visit: Visit, waiting: Waiting): Promise<Content[]> {
  const { customerId } = waiting;
  const customer = await visit.services.engine.read.find("customer", customerId);
  const { id, subjectId, what } = describe(waiting);
  const { clientId, deadline } = "prompt" in waiting ? waiting.prompt : waiting.approval;
  const buttons = html`<input type="hidden" name="id" value="${id}">${button("Approve", "decision", "approve")}${button("Decline", "decision", "reject", "second")}`;
  return [
    html`${quoted(customer?.name ?? "")}<small>${quoted(customerId)}</small>`,
    html`${what}<small>${await subjectLink(visit, subjectId)}</small>`,
    await actorLink(visit, clientId),
    time(deadline),
    ...(visit.isSandbox ? [visit.form(buttons, PATH, "buttons")] : []),
  ];
}

function describe(waiting: Waiting): { id: string; subjectId: string; what: Content } {
  if ("prompt" in waiting) {
    const { id, revocationRound, note } = waiting.prompt;
    const action = revocationRound === undefined ? "grant" : "revoke";
    return {
      id,
      subjectId: waiting.consent.id,
      what: [`${action} a consent`, note && [": ", quoted(note)]],
    };
  }
  const { approvedBy, required, subjectId, terms } = waiting.approval;
  const what =
    terms.action === "pay"
      ? html`pay ${money(terms)} to ${quoted(terms.creditorName)}`
      : `${terms.action} a consent`;
  const progress = required > 1 && ` (${approvedBy.length} of ${required} have approved)`;
  return {
    id: seatIdOf(waiting.approval, waiting.customerId),
    subjectId,
    what: [what, progress],
  };
}

/** Only a customer can answer in live mode. */
async function answer(visit: Visit): Promise<string> {
  const id = encodeURIComponent(found(visit.isSandbox ? visit.field("id") : undefined, "form"));
  const body = { decision: visit.field("decision") };
  const { subjectId } = await visit.admin<{ subjectId?: string }>(
    "POST",
    `/sandbox/approvals/${id}`,
    body,
  );
  noteRecords(visit.request, subjectId);
  return `${PATH}?done=answered`;
}
