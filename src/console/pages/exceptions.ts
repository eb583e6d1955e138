import {
  EXCEPTION_KINDS,
  EXCEPTION_STATUSES,
  type Exception,
  findException,
  listExceptions,
} from "../../rails/exceptions.ts";
import { PAGE_SIZE } from "../../store/browse.ts";
import { type Content, html, quoted } from "../../web/html.ts";
import { input, live, paged, select } from "../forms.ts";
import { found, isNumber, type Page, type View, type Visit } from "../visit.ts";
import { badge, facts, recordLink, section, table, time, words } from "../widgets.ts";

const PATH = "/console/exceptions";

export const exceptionPages: readonly Page[] = [
  { path: PATH, menu: "Exceptions", show: showList },
  { path: `${PATH}/:id`, show: showException, act: close },
];

async function showList(visit: Visit): Promise<View> {
  const status = EXCEPTION_STATUSES.find((each) => each === visit.query("status")) ?? "open";
  const slice = await listExceptions(visit.services.database, {
    status,
    kind: EXCEPTION_KINDS.find((each) => each === visit.query("kind")),
    after: visit.after("number"),
    limit: PAGE_SIZE,
  });
  const rows = slice.items.map((each) => [
    html`<a href="${PATH}/${each.id}">${words(each.kind)}</a><small>${each.message}</small>`,
    subjectOf(each),
    badge(each.status),
    time(each.createdAt),
  ]);
  const headings = ["Exception", "About", "Status", "Raised"];
  return {
    title: "Exceptions",
    body: [
      html`<form method="get" class="fields">
        ${select(visit, "status", "Status", EXCEPTION_STATUSES)}
        ${select(visit, "kind", "Kind", ["", ...EXCEPTION_KINDS])}
        <button class="second">Show</button>
      </form>`,
      paged(visit, slice, table(headings, rows, `No ${status} exceptions.`)),
    ],
  };
}

async function showException(visit: Visit, id: string): Promise<View> {
  const exception = found(
    isNumber(id) ? await findException(visit.services.database, id) : undefined,
    "exception",
  );
  const { kind, status, message, standard, createdAt, closedAt, closedBy, note } = exception;
  const fields = [input(visit, "note", "What was done"), html`<button>Close</button>`];
  return {
    title: `Exception ${id}`,
    body: [
      live(
        visit,
        facts([
          ["Status", badge(status)],
          ["Kind", words(kind)],
          ["What happened", message],
          ["About", subjectOf(exception)],
          ["Standard", standard],
          ["Raised", time(createdAt)],
          ["Closed", closedAt && time(closedAt)],
          ["Closed by", closedBy && quoted(closedBy)],
          ["Note", note && quoted(note)],
        ]),
      ),
      status === "open" && section("Close it", visit.form(fields, undefined, "fields")),
    ],
  };
}

async function close(visit: Visit, id: string): Promise<string> {
  const path = `/admin/exceptions/${encodeURIComponent(id)}/close`;
  await visit.admin("POST", path, { note: visit.field("note") });
  return `${PATH}/${id}?done=closed`;
}

function subjectOf({ paymentId, cause, subject }: Exception): Content {
  if (paymentId) return html`payment ${recordLink("payments", paymentId)}`;
  if (cause === "callback") {
    return html`<a href="/console/callbacks/${subject}">callback ${subject}</a>`;
  }
  return html`<code>${quoted(subject)}</code>`;
}
