import { PATHS } from "./context.ts";
import { guardedPageHeaders } from "./headers.ts";
import { type Content, type Html, html } from "./html.ts";
import { LANGUAGES, type Language } from "./text/index.ts";

export interface Frame {
  readonly title: string;
  readonly body: Content;
  readonly language: Language;
  readonly menu?: { readonly section: "approvals" | "consents"; readonly signOut: Html };
  readonly isSandbox?: boolean;
  /** This page's address, ready for one more query parameter. */
  readonly here?: string;
}

/**
 * No script, no framing, nothing from elsewhere. Browsers apply `form-action` to every redirect that
 * follows a form, and a client's callback may lead on to any site or app.
 */
export function pageHeaders(leadsToClient = false): Record<string, string> {
  return guardedPageHeaders(leadsToClient ? [] : ["form-action 'self'"]);
}

export function layOut(frame: Frame): string {
  const { title, body, language, isSandbox } = frame;
  const { code, direction, text } = language;
  return html`<!doctype html>
<html lang="${code}" dir="${direction}">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · ${text.bank}</title>
  <link rel="icon" href="data:,">
  <link rel="stylesheet" href="${PATHS.style}">
</head>
<body>
  <header>
    ${isSandbox && html`<p class="ribbon">${text.sandbox}</p>`}
    <div class="bar"><span class="brand">${text.bank}</span>${otherLanguages(frame)}</div>
    ${menuOf(frame)}
  </header>
  <main><h1>${title}</h1>${body}</main>
  <footer>${text.footer}</footer>
</body>
</html>`.text;
}

function otherLanguages({ language, here }: Frame): Content {
  return LANGUAGES.filter((each) => here && each !== language).map(
    ({ code, name }) => html`<a href="${here}lang=${code}" lang="${code}">${name}</a>`,
  );
}

function menuOf({ menu, language: { text } }: Frame): Content {
  const link = (section: "approvals" | "consents"): Html =>
    html`<a href="${PATHS[section]}" aria-current="${menu?.section === section ? "page" : "false"}">${text[section]}</a>`;
  return (
    menu &&
    html`<nav aria-label="${text.menu}">${link("approvals")}${link("consents")}${menu.signOut}</nav>`
  );
}
