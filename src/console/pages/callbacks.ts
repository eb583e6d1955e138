import { isId } from "../../engine/ids.ts";
import { DELIVERY_STATUSES } from "../../store/deliveries.ts";
import { browseDeliveries, findDelivery, type ListedDelivery } from "../../store/listings.ts";
import { maskText } from "../../traffic/mask.ts";
import { type Content, html } from "../../web/html.ts";
import { button, live, paged, searchForm } from "../forms.ts";
import { storedDetails, subjectLink, through } from "../records.ts";
import { filterFields, filtersOf } from "../search.ts";
import { messagesSection } from "../traffic/diagram.ts";
import { found, isNumber, type Page, type View, type Visit } from "../visit.ts";
import { badge, facts, section, table, time } from "../widgets.ts";

const PATH = "/console/callbacks";

export const callbackPages: readonly Page[] = [
  { path: PATH, menu: "Callbacks", show: listCallbacks },
  { path: `${PATH}/:id`, show: showCallback, act: resend },
];

async function listCallbacks(visit: Visit): Promise<View> {
  const { database, clients } = visit.services;
  const text = visit.query("q") ?? "";
  const client = await clients.find(text);
  const scope = client
    ? { clientId: text }
    : isId(text)
      ? { resourceId: text }
      : { text: text || undefined };
  const slice = await browseDeliveries(database, {
    ...filtersOf(visit),
    ...scope,
    after: visit.after("number"),
  });
  const rows = slice.items.map(async (delivery) => {
    const { id, status, attempts, createdAt, resourceId } = delivery;
    return [
      html`<a href="${PATH}/${id}"><code>${addressOf(delivery)}</code></a><small>${await subjectLink(visit, resourceId)}</small>`,
      badge(status),
      attempts.length,
      answerOf(attempts.at(-1)),
      time(createdAt),
      visit.form(button("Resend", "do", "resend", "second"), `${PATH}/${id}`),
    ];
  });
  const headings = ["To", "Status", ">Attempts", "Last answer", "Created", "Again"];
  const ifEmpty = visit.url.search ? "No callback matches." : "No callbacks yet.";
  return {
    title: "Callbacks",
    body: [
      searchForm(visit, "Address, client or resource id", filterFields(visit, DELIVERY_STATUSES)),
      paged(visit, slice, table(headings, await Promise.all(rows), ifEmpty)),
    ],
  };
}

async function showCallback(visit: Visit, id: string): Promise<View> {
  const delivery = found(
    isNumber(id) ? await findDelivery(visit.services.database, id) : undefined,
    "callback",
  );
  const { status, resourceId, createdAt, dueAt, attempts } = delivery;
  const rows = attempts.map((each) => [
    each.attempt,
    time(each.finished_at),
    answerOf(each),
    `${each.duration_ms} ms`,
  ]);
  return {
    title: `Callback ${id}`,
    tools: visit.form(button("Resend", "do", "resend")),
    body: live(visit, [
      facts([
        ["Status", badge(status)],
        ["To", html`<code>${addressOf(delivery)}</code>`],
        ["About", await subjectLink(visit, resourceId)],
        ["Through", await through(visit, delivery)],
        ["Created", time(createdAt)],
        ["Next attempt", status === "pending" && time(dueAt)],
      ]),
      section(
        "Attempts",
        table(["Attempt", "Ended", "Answer", ">Took"], rows, "None has ended yet."),
      ),
      messagesSection(visit, (all) => all.filter((each) => each.delivery?.id === id)),
      storedDetails(visit, delivery.message),
    ]),
  };
}

async function resend(visit: Visit, id: string): Promise<string> {
  const path = `/admin/deliveries/${encodeURIComponent(id)}/resend`;
  return `${PATH}/${(await visit.admin<{ id: string }>("POST", path)).id}?done=resent`;
}

function addressOf({ address }: ListedDelivery): string {
  return maskText(address);
}

function answerOf(attempt: ListedDelivery["attempts"][number] | undefined): Content {
  return attempt?.response_status ? badge(attempt.response_status) : attempt?.error;
}
