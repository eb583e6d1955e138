/**
 * Keeps the regions marked `data-live` current by fetching the page again, and works the copy
 * buttons. Every page also works without it.
 */
export const SCRIPT = `
const EVERY_MS = 2000;
const regions = [...document.querySelectorAll("[data-live]")];
const shown = new Map(regions.map((region) => [region.id, region.innerHTML]));
const pause = document.getElementById("pause");
let isPaused = false;

function isInUse(region) {
  const selection = getSelection();
  const isSelected = !selection.isCollapsed && region.contains(selection.anchorNode);
  return isSelected || region.querySelector(":active, :focus-visible") !== null;
}

function replace(region, fresh) {
  shown.set(region.id, fresh.innerHTML);
  const open = new Set([...region.querySelectorAll("details[open]")].map(({ id }) => id));
  for (const details of fresh.querySelectorAll("details[id]")) details.open = open.has(details.id);
  region.replaceChildren(...fresh.childNodes);
}

async function refresh() {
  const response = await fetch(location.href);
  if (response.status === 401) return location.assign(location.pathname + location.search);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const region of regions) {
    const fresh = page.getElementById(region.id);
    if (fresh && fresh.innerHTML !== shown.get(region.id) && !isInUse(region)) replace(region, fresh);
  }
}

async function keepCurrent() {
  // A server that is restarting is asked again at the next turn.
  if (!isPaused && !document.hidden) await refresh().catch(() => {});
  setTimeout(keepCurrent, EVERY_MS);
}

if (pause && regions.length > 0) {
  pause.hidden = false;
  pause.addEventListener("click", () => {
    isPaused = !isPaused;
    pause.textContent = isPaused ? "Resume updates" : "Pause updates";
  });
  setTimeout(keepCurrent, EVERY_MS);
}

if (navigator.clipboard) document.body.classList.add("can-copy");
document.addEventListener("click", async ({ target }) => {
  if (!target.matches(".copy")) return;
  await navigator.clipboard.writeText(target.nextElementSibling.textContent);
  target.textContent = "Copied";
  setTimeout(() => (target.textContent = "Copy"), 1500);
});
document.addEventListener("submit", ({ submitter }) => {
  if (submitter?.dataset.busy) submitter.textContent = submitter.dataset.busy;
});
document.querySelector("nav [aria-current=page]")?.scrollIntoView({ block: "nearest", inline: "center" });
`;
