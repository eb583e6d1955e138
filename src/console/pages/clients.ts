import { type Client, nameOf, ROLES } from "../../security/clients.ts";
import { newSecret } from "../../security/secrets.ts";
import { browseClients } from "../../store/listings.ts";
import { type Content, html, quoted } from "../../web/html.ts";
import { button, input, paged, searchForm, select } from "../forms.ts";
import { Declined, found, type Page, type View, type Visit } from "../visit.ts";
import {
  badge,
  clientLink,
  code,
  disclosure,
  facts,
  json,
  section,
  table,
  time,
} from "../widgets.ts";

const PATH = "/console/clients";
const CREDENTIALS = ["clientId", "clientSecret", "apiKey", "privateJwk", "cert", "key"];

export const clientPages: readonly Page[] = [
  { path: PATH, menu: "Clients", show: listClients, act: register },
  { path: `${PATH}/:id`, show: showClient, act: change },
];

async function listClients(visit: Visit): Promise<View> {
  const search = { text: visit.query("q"), after: visit.query("after") };
  const slice = await browseClients(visit.services.database, search);
  const rows = slice.items.map(({ id, settings, createdAt }) => [
    clientLink(id),
    quoted(settings.name ?? ""),
    badge(settings.disabled ? "disabled" : "enabled"),
    settings.strict || !visit.isSandbox ? "Strict" : "Relaxed",
    time(createdAt),
  ]);
  const rules = [
    ["strict", "Strict, as in live mode"],
    ["relaxed", "Relaxed"],
  ] as const;
  const fields = [
    input(visit, "name", "Name", "What customers see"),
    input(visit, "redirectUri", "Redirect address", "https://tpp.example/callback"),
    visit.isSandbox && select(visit, "rules", "Rules", rules),
    html`<button>Register</button>`,
  ];
  return {
    title: "Clients",
    body: [
      searchForm(visit, "Id or name"),
      paged(
        visit,
        slice,
        table(["Client", "Name", "State", "Rules", "Registered"], rows, "No client matches."),
      ),
      section("Register a client", visit.form(fields, PATH, "fields")),
    ],
  };
}

async function register(visit: Visit): Promise<View> {
  const redirectUri = visit.field("redirectUri");
  const path = visit.isSandbox ? "/sandbox/clients" : "/admin/clients";
  const client = await visit.admin<{ clientId: string }>("POST", path, {
    name: visit.field("name"),
    redirectUris: redirectUri && [redirectUri],
    strict: visit.field("rules") !== "relaxed",
  });
  return showOnce(client);
}

async function showClient(visit: Visit, id: string): Promise<View> {
  const client = found(await visit.services.clients.find(id), "client");
  const {
    disabled,
    strict,
    roles = ROLES,
    trustedChannel,
    customerId,
    redirectUris = [],
  } = client.settings;
  const { certificateSubject, jwks, jwksUri, requestsPerMinute } = client.settings;
  const lists = [
    "payments",
    "consents",
    "callbacks",
    ...(visit.parts.traffic ? ["traffic"] : []),
  ].map(
    (list, index) => html`${index > 0 && " · "}<a href="/console/${list}?q=${id}">Its ${list}</a>`,
  );
  return {
    title: nameOf(client),
    tools: visit.form(
      disabled ? button("Enable", "do", "enable") : button("Disable", "do", "disable", "danger"),
    ),
    body: [
      facts([
        ["Id", html`<code>${id}</code>`],
        ["State", badge(disabled ? "disabled" : "enabled")],
        ["Rules", [strict ? "Strict" : "Relaxed", trustedChannel && ", trusted channel"]],
        ["Roles", roles.join(", ") || "None"],
        ["Owns the accounts of", customerId && quoted(customerId)],
        ["Requests a minute", requestsPerMinute],
        ["Redirect addresses", redirectUris.join(" ")],
        ["Certificate subject", certificateSubject],
        ["Signing keys", jwksUri ?? jwks?.keys.map(({ kid }) => kid).join(", ")],
      ]),
      html`<p>${lists}</p>`,
      section("Credentials", credentialsOf(visit, client)),
      disclosure("settings", "All settings", json(client.settings)),
    ],
  };
}

function credentialsOf(visit: Visit, { id }: Client): Content {
  const builtIn = visit.parts.builtInClients?.find(({ clientId }) => clientId === id);
  if (builtIn) {
    return html`<p>They are also in <code>sandbox.json</code>, and stay the same from start to start.</p>
      ${disclosure("secrets", "Reveal", showCredentials(builtIn))}`;
  }
  return html`<p>Only hashes of its secret and API key are stored. New ones end the old ones at once.</p>
    ${visit.form(button("Replace secret and API key", "do", "replace", "danger"))}`;
}

async function change(visit: Visit, clientId: string): Promise<string | View> {
  const path = `/admin/clients/${encodeURIComponent(clientId)}`;
  const action = visit.field("do");
  if (action === "enable" || action === "disable") {
    await visit.admin("PATCH", path, { disabled: action === "disable" });
    return `${visit.url.pathname}?done=saved`;
  }
  if (
    action !== "replace" ||
    visit.parts.builtInClients?.some((each) => each.clientId === clientId)
  ) {
    throw new Declined("That cannot be done to this client.");
  }
  const secrets = { clientSecret: newSecret(), apiKey: newSecret() };
  await visit.admin("PATCH", path, secrets);
  return showOnce({ clientId, ...secrets });
}

function showOnce(client: { readonly clientId: string }): View {
  return {
    title: "New credentials",
    body: html`<p class="notice">Copy the credentials of ${clientLink(client.clientId)} now. They are not shown again.</p>${showCredentials(client)}`,
  };
}

function showCredentials(client: object): Content {
  return Object.entries(client)
    .filter(([name]) => CREDENTIALS.includes(name))
    .map(
      ([name, value]) =>
        html`<p class="label">${name}</p>${typeof value === "string" ? code(value) : json(value)}`,
    );
}
