import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startEmbedded } from "../../dist/store/embedded/index.js";
import { layOut } from "../../dist/store/embedded/layout.js";
import { readPidFile } from "../../dist/store/embedded/pid-file.js";
import { root } from "../../scripts/step.js";
import { balancer, relay, serveOn } from "./network.js";

/** Two instances behind one address, on one PostgreSQL. Each of the three can be killed. */
export async function deploy({ cleanup, random, flags, env }) {
  const folder = await mkdtemp(join(tmpdir(), "payglot-crash-"));
  cleanup.add(() => rm(folder, { recursive: true, force: true }));
  const database = await startDatabase(join(folder, "database"), cleanup);
  const instances = [];
  const pickPort = () => {
    const ports = instances.map(({ port }) => port).filter(Boolean);
    return ports[Math.floor(random() * ports.length)];
  };
  const url = `http://127.0.0.1:${await serveOn(balancer(pickPort), cleanup)}`;
  const common = [...flags, `--database-url=${database.url}`, `--public-url=${url}`];
  for (const name of ["first", "second"]) {
    const instance = new Instance(join(folder, name), common, env);
    instances.push(instance);
    cleanup.add(() => instance.stop("SIGKILL"));
    await instance.start();
  }
  return { ...instances[0].info, url, database, instances };
}

class Instance {
  constructor(data, flags, env) {
    Object.assign(this, { data, flags, env });
  }

  async start() {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("PAYGLOT_"));
    const own = ["--port=0", "--tls-port=0", `--data=${this.data}`, "--log-level=error"];
    const child = spawn(
      process.execPath,
      [join(root, "bin/payglot.js"), "serve", ...own, ...this.flags],
      {
        env: { ...Object.fromEntries(inherited), ...this.env },
        stdio: ["ignore", "pipe", "pipe"],
      },
    );
    this.child = child;
    this.exited = once(child, "exit");
    let output = "";
    await new Promise((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr]) {
        stream.on("data", (chunk) => {
          output = (output + chunk).slice(-4000);
          if (process.env.CRASH_LOG) process.stderr.write(chunk);
          if (output.includes("Payglot is ready")) resolve();
        });
      }
      this.exited.then(() => {
        if (!child.killed) this.failure = new Error(`An instance ended by itself:\n${output}`);
        reject(this.failure);
      });
    });
    this.info = JSON.parse(await readFile(join(this.data, "sandbox.json"), "utf8"));
    this.port = Number(new URL(this.info.url).port);
  }

  async stop(signal) {
    this.port = undefined;
    this.child.kill(signal);
    await this.exited;
  }

  async kill() {
    if (this.failure) throw this.failure;
    await this.stop("SIGKILL");
    await this.start();
  }
}

async function startDatabase(folder, cleanup) {
  const start = () => startEmbedded(folder, () => {});
  let server = await start();
  cleanup.add(() => server.stop());
  const port = await serveOn(
    relay(() => Number(new URL(server.url).port)),
    cleanup,
  );
  return {
    url: Object.assign(new URL(server.url), { port }).href,
    /** The postmaster and every backend at once, so that the next start must replay its log. */
    async kill() {
      const { pid } = await readPidFile(layOut(folder).cluster);
      const children = await readFile(`/proc/${pid}/task/${pid}/children`, "utf8").catch(() => "");
      for (const each of [pid, ...children.split(" ").filter(Boolean)]) {
        try {
          process.kill(Number(each), "SIGKILL");
        } catch {
          // A backend may have ended since the list was read.
        }
      }
      await server.stop();
      server = await start();
    },
  };
}
