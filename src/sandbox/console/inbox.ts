import { paged, searchForm } from "../../console/forms.ts";
import { showMessage } from "../../console/traffic/exchange.ts";
import type { Page, View, Visit } from "../../console/visit.ts";
import { code, disclosure, empty, time } from "../../console/widgets.ts";
import { browse, containing, type Slice } from "../../store/browse.ts";
import { maskText } from "../../traffic/mask.ts";
import { Message } from "../../traffic/message.ts";
import { html } from "../../web/html.ts";
import { INBOX_PATH, type Stored } from "../inbox.ts";

export const inboxPage: Page = { path: "/console/inbox", menu: "Inbox", show: listInbox };

async function listInbox(visit: Visit): Promise<View> {
  const { database, origins } = visit.services;
  const slice: Slice<unknown> = await browse(database, {
    table: "sandbox_inbox",
    columns: `id::text, name, method, path, headers, body, received_at AS "receivedAt"`,
    order: ["id"],
    filters: [["(name || path) ILIKE ?", containing(visit.query("q"))]],
    after: visit.after("number"),
  });
  const items = (slice as Slice<Stored>).items.map(
    ({ id, name, method, path, headers, body, receivedAt }) => {
      const address = maskText(`${INBOX_PATH}/${name}${path}`);
      return disclosure(
        `received-${id}`,
        html`<code><b>${method}</b> ${address}</code> <small>${time(receivedAt)}</small>`,
        showMessage(`${method} ${address}`, new Message(headers, body)),
      );
    },
  );
  return {
    title: "Inbox",
    body: [
      html`<p>No receiver yet? Give this as your callback address, with any name at the end.</p>`,
      code(`${origins.url}${INBOX_PATH}/my-app`),
      searchForm(visit, "Name or path"),
      paged(visit, slice, items.length > 0 ? items : empty("Nothing has arrived.")),
    ],
  };
}
