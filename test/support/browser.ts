import { existsSync, mkdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { SANDBOX_CODE } from "../../src/sandbox/demo-data.ts";
import { PASSWORD } from "./operator.ts";
import { startReceiver } from "./receiver.ts";

const WIDTHS = { desktop: 1100, phone: 360 };

function findChromium() {
  const path = `${process.env.PATH}`
    .split(delimiter)
    .flatMap((dir) =>
      ["chromium", "chromium-browser", "google-chrome"].map((name) => join(dir, name)),
    )
    .find(existsSync);
  if (!path) throw new Error("The browser tests need chromium on the PATH");
  return path;
}

/** One Chromium for a test file. Each `openPage()` has cookies of its own and ends with its test. */
export async function useBrowser() {
  const browser = await chromium.launch({ executablePath: findChromium() });
  afterAll(() => browser.close());
  return {
    async openPage(options: BrowserContextOptions = {}) {
      const context = await browser.newContext({ locale: "en-GB", ...options });
      onTestFinished(() => context.close());
      return context.newPage();
    },
  };
}

/** A third party's site on loopback. Register `redirectUri`, since a browser really goes there. */
export async function startLanding() {
  const { url } = await startReceiver((response) =>
    response.writeHead(200, { "content-type": "text/html" }).end("<title>Third party</title>"),
  );
  return {
    redirectUri: `${url}/callback`,
    /** The address at which the browser arrives, with its fragment. */
    async arrival(page: Page) {
      await page.waitForURL(({ origin }) => origin === url);
      return new URL(page.url());
    },
  };
}

/** Gives both factors on the sign-in page, in any language. */
export async function signIn(page: Page, { id }: { id: string }, password = PASSWORD) {
  await page.locator("#customer").fill(id);
  await page.locator("#password").fill(password);
  await page.locator("#password").press("Enter");
  await page.locator("#code").fill(SANDBOX_CODE);
  await page.locator("#code").press("Enter");
  await page.waitForURL(({ pathname }) => pathname !== "/customer/code");
}

/**
 * At a desktop's width and a phone's, the page must pass axe-core and need no sideways scrolling.
 * With SCREENSHOTS set to a folder, it is also saved there under `name`.
 */
export async function expectAccessible(page: Page, name = "page") {
  await page.waitForLoadState();
  await page.evaluate(axe.source);
  for (const [device, width] of Object.entries(WIDTHS)) {
    await page.setViewportSize({ width, height: 700 });
    const faults = await page.evaluate(
      "axe.run().then(({ violations }) => violations.map(({ id, nodes }) => [id, nodes[0].html]))",
    );
    expect(faults, `${name} on a ${device}`).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(width);
    const folder = process.env.SCREENSHOTS;
    if (!folder) continue;
    mkdirSync(folder, { recursive: true });
    await page.screenshot({ path: join(folder, `${name}-${device}.png`), fullPage: true });
  }
}
