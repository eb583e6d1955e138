import { button, input, live } from "../../console/forms.ts";
import type { Page, View, Visit } from "../../console/visit.ts";
import { facts, section, time } from "../../console/widgets.ts";
import { html } from "../../web/html.ts";

const PATH = "/console/clock";
const STEPS = { PT1H: "1 hour", P1D: "1 day", P1W: "1 week", P1M: "1 month", P1Y: "1 year" };

export const clockPage: Page = { path: PATH, menu: "Clock", show: showClock, act: advance };

async function showClock(visit: Visit): Promise<View> {
  const { now } = await visit.admin<{ now: string }>("GET", "/sandbox/clock");
  const steps = Object.entries(STEPS).map(([step, text]) =>
    button(`+ ${text}`, "step", step, "second"),
  );
  const custom = [
    input(visit, "advance", "An ISO 8601 duration", "P2DT12H"),
    html`<button>Advance</button>`,
  ];
  return {
    title: "Clock",
    body: [
      live(
        visit,
        facts([
          ["Business time (UTC)", time(now)],
          ["Wall time (UTC)", time(Date.now())],
          ["Days begin in", visit.services.engine.timeZone],
        ]),
      ),
      html`<p>Consents, limits, approvals and dated payments follow business time. Tokens, signatures and certificates follow wall time, as your clients do.</p>`,
      section("Move forward", [
        html`<p>The clock stops wherever work is due, so each payment is made on its own day. Only a reset turns it back.</p>`,
        visit.form(steps, PATH, "buttons"),
        visit.form(custom, PATH, "fields"),
      ]),
    ],
  };
}

async function advance(visit: Visit): Promise<string> {
  await visit.admin("POST", "/sandbox/clock", {
    advance: visit.field("step") ?? visit.field("advance"),
  });
  return `${PATH}?done=moved`;
}
