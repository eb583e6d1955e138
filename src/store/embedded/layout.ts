import { join, resolve } from "node:path";

/** What the embedded server keeps in the data folder. */
export interface Layout {
  dir: string;
  cluster: string;
  password: string;
  log: string;
  /** Locked for as long as any process of the server lives. */
  serverLock: string;
}

export function layOut(folder: string): Layout {
  const dir = resolve(folder);
  return {
    dir,
    cluster: join(dir, "postgres"),
    password: join(dir, "postgres.password"),
    log: join(dir, "postgres.log"),
    serverLock: join(dir, "postgres.lock"),
  };
}
