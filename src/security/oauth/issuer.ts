import type { IncomingMessage, ServerResponse } from "node:http";
import type Provider from "oidc-provider";
import { PROMPT_PATH, type Prompt } from "../../prompts/prompt.ts";
import { isOverTls, peerCertificate } from "../peer.ts";
import { type Access, findAccess } from "./bearer.ts";
import { COOKIES, type IssuerContext } from "./context.ts";

type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

interface Built {
  readonly kids: string;
  readonly provider: Provider;
  readonly handler: Handler;
}

/** Where a request for authorisation leads: to the customer, or straight back to the client. */
export type Visit =
  | { readonly prompt: Prompt }
  | { readonly redirect: string }
  /** The request is so wrong that no client can be told. */
  | { readonly refusal: string };

// The library takes a third of a second to load, and a server may never need it.
const library = (): Promise<typeof import("./provider.ts")> => import("./provider.ts");

/** One standard's authorization server. */
export class Issuer {
  readonly name: string;
  readonly url: string;
  readonly path: string;
  readonly rootRoutes: readonly string[];
  readonly schemas: Readonly<Record<string, object>>;
  readonly #context: IssuerContext;
  #built: Built | undefined;

  constructor(context: IssuerContext) {
    const { profile, prompts, origins } = context;
    this.#context = context;
    this.name = profile.name;
    this.path = profile.path;
    this.rootRoutes = profile.rootRoutes ?? [];
    this.schemas = profile.schemas ?? {};
    this.url = origins.url + profile.path;
    const handlers = { redirect: "concludeRedirect", backchannel: "concludeBackchannel" } as const;
    for (const [flow, handler] of Object.entries(handlers)) {
      prompts.handle(`${profile.name} ${flow}`, async (prompt, conclusion) =>
        (await library())[handler](context, (await this.#build()).provider, prompt, conclusion),
      );
    }
  }

  findAccess(token: string): Promise<Access | undefined> {
    return findAccess(this.#context, token);
  }

  /** Returns once the request is in the provider's hands, or fails before anything is sent. */
  async prepare(): Promise<Handler> {
    const { handler } = await this.#build();
    return (request, response) => {
      this.#pinOrigin(request);
      const { url: asked = "" } = request;
      const url = asked.startsWith(this.path) ? asked.slice(this.path.length) : asked;
      Object.assign(request, { originalUrl: this.path + url, url });
      return handler(request, response);
    };
  }

  /** Does what a browser would at the authorization endpoint, inside this process. */
  async visit(pathAndQuery: string, cookie = ""): Promise<Visit> {
    const { inject } = await import("light-my-request");
    const headers = { accept: "application/json", cookie };
    const response = await inject(await this.prepare(), { url: pathAndQuery, headers });
    const location = response.headers.location?.toString();
    if (!location) {
      const isJson = `${response.headers["content-type"]}`.includes("json");
      const { error = "the response is a form", error_description = "it needs a browser" } = isJson
        ? response.json<Record<string, string>>()
        : {};
      return { refusal: `${error}: ${error_description}` };
    }
    const id = location.startsWith(PROMPT_PATH) && location.slice(PROMPT_PATH.length + 1);
    const prompt = id && (await this.#context.prompts.find(id));
    return prompt ? { prompt } : { redirect: location };
  }

  /** Follows an answered prompt's redirect to the client's address. */
  resume({ redirect, details }: Prompt): Promise<Visit> {
    if (!redirect) return Promise.resolve({ refusal: "the request has expired" });
    return this.visit(redirect, `${COOKIES.resume}=${details.uid}`);
  }

  /** The open prompt about a consent. If no browser has brought its pushed request yet, this does. */
  async promptFor(consentId: string): Promise<Prompt | undefined> {
    const { profile, prompts, records } = this.#context;
    const open = await prompts.openOn(consentId);
    const latest = open.findLast(({ kind }) => kind === `${profile.name} redirect`);
    if (latest) return latest;
    const push = await records.find({ issuer: profile.name, kind: "LatestPush", id: consentId });
    const visit = push && (await this.visit(push.path as string));
    return visit && "prompt" in visit ? visit.prompt : undefined;
  }

  /** The provider is built again when the keys have been rotated. */
  async #build(): Promise<Built> {
    const [{ createProvider }, keys] = await Promise.all([
      library(),
      this.#context.keys.of(this.#context.profile.name),
    ]);
    const kids = keys.all.map(({ kid }) => kid).join();
    if (this.#built?.kids !== kids) {
      const provider = createProvider(this.#context, keys);
      this.#built = { kids, provider, handler: provider.callback() };
    }
    return this.#built;
  }

  /** Endpoint addresses count as audiences of an assertion, so a `Host` header must not shape them. */
  #pinOrigin(request: IncomingMessage): void {
    const { url, tlsUrl } = this.#context.origins;
    // Where both addresses have TLS, a browser is told from a client by its lack of a certificate.
    const isAtTlsUrl = url.startsWith("https:") ? peerCertificate(request) : isOverTls(request);
    const { protocol, host } = new URL(isAtTlsUrl ? tlsUrl : url);
    request.headers["x-forwarded-proto"] = protocol.slice(0, -1);
    request.headers["x-forwarded-host"] = host;
  }
}
