import { randomBytes } from "node:crypto";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];

/** Starts a server in each mode, each on an empty database, and lists the routes of both. */
export async function listRoutes(load, databaseUrls) {
  const { resolveConfig } = await load("server/config.js");
  const { startSandbox } = await load("server/sandbox.js");
  const { startLive } = await load("server/live.js");
  const data = await mkdtemp(join(tmpdir(), "payglot-test-"));
  const configOf = (mode, flags, env = {}) => {
    const shared = { port: 0, tlsPort: 0, data, demo: false, metrics: true, logLevel: "error" };
    return resolveConfig({ ...shared, mode, databaseUrl: databaseUrls[mode], ...flags }, env);
  };
  try {
    const sandbox = await observe(startSandbox, await configOf("sandbox"));
    const clientCa = join(data, "client-ca.pem");
    await writeFile(clientCa, sandbox.info.caCert);
    // This process plays the proxy that ends TLS.
    const flags = { clientCa, trustedProxies: "127.0.0.1", publicUrl: "https://bank.example" };
    const secrets = {
      PAYGLOT_ADMIN_TOKEN: randomBytes(32).toString("hex"),
      PAYGLOT_MASTER_KEY: randomBytes(32).toString("hex"),
    };
    const live = await observe(startLive, await configOf("live", flags, secrets));
    return { sandboxRoutes: sandbox.routes, liveRoutes: live.routes };
  } finally {
    await rm(data, { recursive: true, force: true });
  }
}

async function observe(start, config) {
  const routes = [];
  const onRoute = ({ method, url }) => {
    // A parameter's name is not part of the address.
    const path = url.replace(/:\w+/g, "{}");
    const methods = [method].flat().filter((each) => METHODS.includes(each));
    routes.push(...methods.map((each) => `${path} ${each}`));
  };
  const watch = ({ fastify }) => fastify.addHook("onRoute", onRoute);
  subscribe("fastify.initialization", watch);
  const server = await start(config).finally(() => unsubscribe("fastify.initialization", watch));
  try {
    return { info: server.info, routes: [...routes, ...(await discoverEndpoints(server.info))] };
  } finally {
    await server.stop();
  }
}

/** An issuer has one wildcard route, so its endpoints are read from its discovery document. */
async function discoverEndpoints({ url, issuers }) {
  const lines = [];
  for (const issuer of Object.values(issuers)) {
    const address = `${url}${new URL(issuer).pathname}/.well-known/openid-configuration`;
    for (const [name, value] of Object.entries(await (await fetch(address)).json())) {
      if (/_endpoint$|^jwks_uri$/.test(name)) lines.push(`${new URL(value).pathname} ${name}`);
    }
  }
  return lines;
}
