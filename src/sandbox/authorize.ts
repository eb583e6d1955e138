import { type Static, type TObject, Type } from "@sinclair/typebox";
import { Identifiers, Name, requireCustomer } from "../admin/fields.ts";
import { findAccounts } from "../engine/accounts/directory.ts";
import { listIdentifiers } from "../engine/accounts/identifiers.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import { PROMPT_PATH, type Prompt } from "../prompts/prompt.ts";
import { reviewPrompt } from "../prompts/review.ts";
import type { Visit } from "../security/oauth/issuer.ts";
import type { SandboxServices } from "./services.ts";

export const decisionFields = {
  decision: OneOf(["approve", "reject"]),
  /** Where the customer has a choice. The default is the first account that fits. */
  account: Type.Optional(Identifiers),
};

const body = Type.Object(
  { url: Type.String({ minLength: 1, maxLength: 16_000 }), customer: Name, ...decisionFields },
  CLOSED,
);

/** Plays a customer through a redirect. The address is only read: nothing is fetched from it. */
export function authorizeRoute(app: App, services: SandboxServices): void {
  app.post(
    "/sandbox/authorize",
    { schema: { summary: "Play a customer through a redirect", body } },
    async ({ body: { url, customer, ...choice } }) => {
      await requireCustomer(services.engine.read, customer, "customer");
      let visit = await open(services, url);
      if ("prompt" in visit)
        visit = await leave(services, await answerAs(services, visit.prompt, customer, choice));
      if (!("redirect" in visit)) {
        throw new Problem(
          "malformed",
          `was refused: ${"refusal" in visit ? visit.refusal : "it leads nowhere"}`,
          "url",
        );
      }
      return { redirect: visit.redirect };
    },
  );
}

export async function answerAs(
  { engine, prompts }: SandboxServices,
  prompt: Prompt,
  customerId: string,
  { decision, account }: Static<TObject<typeof decisionFields>>,
): Promise<Prompt> {
  if (!account) return prompts.answer(prompt, { customerId, decision });
  const named = await findAccounts(engine.read, listIdentifiers(account));
  const [item] = (await reviewPrompt(engine, prompt, customerId)).items;
  const offered = [...(item?.accounts ?? []), ...(item?.sharedAccounts ?? [])];
  const accountId = offered.find(({ id }) => named.some((each) => each.id === id))?.id;
  if (!accountId)
    throw new Problem("not_found", "matches none that the customer can choose", "account");
  return prompts.answer(prompt, { customerId, decision, accountId });
}

async function open({ oauth, prompts, origins }: SandboxServices, address: string): Promise<Visit> {
  const { pathname = "", search } = URL.canParse(address, origins.url)
    ? new URL(address, origins.url)
    : {};
  const issuer = oauth.issuerAt(pathname);
  if (issuer) return issuer.visit(pathname + search);
  const id = pathname.startsWith(`${PROMPT_PATH}/`) ? pathname.slice(PROMPT_PATH.length + 1) : "";
  const prompt = await prompts.find(id);
  if (!prompt) return { refusal: "it is not an authorization address of this server" };
  return prompt.outcome ? { refusal: "the request has been answered" } : { prompt };
}

async function leave({ oauth }: SandboxServices, prompt: Prompt): Promise<Visit> {
  const { redirect } = prompt;
  if (!redirect) return { refusal: "the request has no address to return to" };
  return oauth.issuerAt(redirect)?.resume(prompt) ?? { redirect };
}
