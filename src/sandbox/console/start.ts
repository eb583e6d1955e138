import { readFile } from "node:fs/promises";
import { live } from "../../console/forms.ts";
import { subjectLinks } from "../../console/records.ts";
import { quote } from "../../console/traffic/curl.ts";
import { diagram } from "../../console/traffic/diagram.ts";
import { idsIn } from "../../console/traffic/threads.ts";
import { Declined, found, type Page, type View, type Visit } from "../../console/visit.ts";
import { code, disclosure, facts, section } from "../../console/widgets.ts";
import { listWaiting } from "../../prompts/waiting.ts";
import { type Content, html } from "../../web/html.ts";
import { DEMO_PASSWORD, DEMO_PAYER, SANDBOX_CODE } from "../demo-data.ts";
import { demos } from "../demos/list.ts";
import type { SandboxInfo } from "../handover.ts";
import { Runs } from "./runs.ts";
import { trafficTable } from "./traffic.ts";

const LATEST = 5;
const MAX_LINKED = 100;

/** What the start page needs of the running sandbox. */
export interface Setting {
  readonly info: SandboxInfo;
  readonly infoFile: string;
  readonly hasDemo: boolean;
}

export function startPages(setting: Setting): Page[] {
  const runs = new Runs();
  const show = (visit: Visit): Promise<View> => showStart(visit, setting);
  return [
    { path: "/", menu: "Start", show, act: (visit) => play(visit, setting, runs) },
    { path: "/console/runs/:id", show: (visit, id) => showRun(visit, setting, runs, id) },
  ];
}

async function showStart(visit: Visit, setting: Setting): Promise<View> {
  const { info, infoFile, hasDemo } = setting;
  const cards = visit.parts.standards.map(async ({ name, title }) => {
    const run = html`<button name="standard" value="${name}" data-busy="Running…" aria-label="Run the flow of ${title}">Run the flow</button>`;
    return html`<div class="card">
      <div class="title"><h3>${title}</h3>
        <div class="buttons"><a class="button second" href="/docs/${name}">Reference</a>${hasDemo && demos.has(name) && visit.form(run, "/")}</div>
      </div>${hasDemo && (await curlScript(name, setting))}</div>`;
  });
  const latest = visit.parts.traffic?.list().slice(-LATEST).reverse();
  return {
    title: "Start",
    body: [
      facts([
        ["HTTP", html`<code>${info.url}</code>`],
        ["HTTPS, for client certificates", html`<code>${info.tlsUrl}</code>`],
        [
          "Credentials",
          html`<a href="/console/clients/${info.client.clientId}">${info.client.clientId}</a><small>${infoFile}</small>`,
        ],
        [
          "Customers' pages",
          html`<a href="${visit.services.origins.url}/customer">Sign in as a customer</a>${hasDemo && html`<small>${DEMO_PAYER.id}, ${DEMO_PASSWORD}, code ${SANDBOX_CODE}</small>`}`,
        ],
      ]),
      section("Make a payment", [
        hasDemo
          ? html`<p>Each flow plays a third party and a demo customer against this server, and shows every message.</p>`
          : html`<p class="notice">The flows need the demo customers, and this server was started without them.</p>`,
        html`<div class="cards">${await Promise.all(cards)}</div>`,
      ]),
      latest &&
        section(
          "Latest requests",
          live(visit, await trafficTable(visit, latest, "Your requests will appear here.")),
        ),
    ],
  };
}

/** The script from `examples/curl`, ready to paste: it runs in a subshell, on this server's file. */
async function curlScript(standard: string, { infoFile }: Setting): Promise<Content> {
  const file = new URL(`../../../examples/curl/${standard}.sh`, import.meta.url);
  const script = await readFile(file, "utf8").catch(() => undefined);
  const lines = script?.split("\n").filter((line) => !line.startsWith("#"));
  const text = lines?.join("\n").replace(/^SANDBOX=.*$/m, () => `SANDBOX=${quote(infoFile)}`);
  return text && disclosure(`curl-${standard}`, "With curl and jq", code(`(\n${text.trim()}\n)`));
}

async function play(visit: Visit, { info, hasDemo }: Setting, runs: Runs): Promise<string> {
  const { engine, prompts } = visit.services;
  const standard = visit.field("standard") ?? "";
  if (!hasDemo || !demos.has(standard)) throw new Declined("There is no such flow to run here.");
  // A demo approves what waits for its customer, which must not be the developer's own request.
  const waiting = await listWaiting(engine, prompts, { customerId: DEMO_PAYER.id, limit: 1 });
  if (waiting.items.length > 0) {
    throw new Declined(
      `Something already waits for ${DEMO_PAYER.id}. Answer it under Approvals first.`,
    );
  }
  return `/console/runs/${(await runs.play(standard, info, visit.parts)).id}`;
}

async function showRun(visit: Visit, setting: Setting, runs: Runs, id: string): Promise<View> {
  const { standard, title, steps, failure, span } = found(runs.find(id), "run");
  const exchanges = visit.parts.traffic
    ?.list()
    .filter(({ sequence }) => sequence > span[0] && sequence <= span[1]);
  const made = await subjectLinks(
    visit,
    [...new Set(exchanges?.flatMap(idsIn))].slice(0, MAX_LINKED),
  );
  const items = steps.map(
    ([step, ...results]) =>
      html`<li>${step}${results.map((result) => html`<small>${result}</small>`)}</li>`,
  );
  return {
    title: title ?? visit.parts.standards.find(({ name }) => name === standard)?.title ?? standard,
    body: [
      failure && html`<p class="notice bad" role="alert">The flow stopped: ${failure}</p>`,
      html`<div class="split">
        ${exchanges && section("Messages while it ran", diagram(visit, exchanges))}
        ${section("Steps", html`<ol class="steps">${items}</ol>${made && html`<p>See ${made}.</p>`}`)}
      </div>`,
      await curlScript(standard, setting),
    ],
  };
}
