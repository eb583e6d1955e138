import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, cpSync, openSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { lockByAbstractSocket } from "../../src/store/embedded/file-lock.ts";
import { FolderInUseError, type FolderLock, lockFolder } from "../../src/store/folder-lock.ts";
import { StartupError } from "../../src/store/startup-error.ts";
import { isRoot, processState, scratchFolder } from "../support/scratch.ts";
import { compileHolder, startHolder } from "./fixtures/holder-process.ts";

async function lock(dir: string): Promise<FolderLock> {
  const held = await lockFolder(dir);
  onTestFinished(() => held.release());
  return held;
}

describe("the folder lock", { timeout: 60_000 }, () => {
  it("creates a missing folder for its owner alone, however long the path", async () => {
    const dir = join(scratchFolder(), "long ".repeat(40), "données");
    await lock(dir);
    expect(statSync(dir).mode & 0o777).toBe(0o700);
  });

  it("refuses a second holder and names the folder", async () => {
    const dir = scratchFolder();
    await lock(dir);
    const refusal = lockFolder(dir);
    await expect(refusal).rejects.toBeInstanceOf(FolderInUseError);
    await expect(refusal).rejects.toThrow(`Another Payglot is using the data folder ${dir}.`);
  });

  it("covers the folder under any name, but not a copy of it", async () => {
    const parent = scratchFolder();
    await lock(join(parent, "data"));
    symlinkSync("data", join(parent, "alias"));
    cpSync(join(parent, "data"), join(parent, "copy"), { recursive: true });
    await expect(lockFolder(join(parent, "alias"))).rejects.toThrow(FolderInUseError);
    await expect(lock(join(parent, "copy"))).resolves.toBeDefined();
  });

  it("does not free the next holder's lock when released twice", async () => {
    const dir = scratchFolder();
    const first = await lock(dir);
    await first.release();
    await lock(dir);
    await first.release();
    await expect(lockFolder(dir)).rejects.toThrow(FolderInUseError);
  });

  it("is free as soon as its holder is killed", async () => {
    const dir = scratchFolder();
    const holder = startHolder(compileHolder(), ["lock", dir]);
    expect(await holder.nextLine()).toBe("locked");
    await expect(lockFolder(dir)).rejects.toThrow(FolderInUseError);
    await holder.kill();
    await expect(lock(dir)).resolves.toBeDefined();
  });

  it("is free while its killed holder is still a zombie", async () => {
    const dir = scratchFolder();
    // `sleep` takes the shell's place as the holder's parent and never collects it.
    const script = 'exec 3<&0; "$0" "$1" lock "$2" <&3 & echo $! >&2; exec sleep 60';
    const parent = spawn("sh", ["-c", script, process.execPath, compileHolder(), dir]);
    onTestFinished(() => void parent.kill());
    const [[pid]] = await Promise.all([once(parent.stderr, "data"), once(parent.stdout, "data")]);
    await expect(lockFolder(dir)).rejects.toThrow(FolderInUseError);
    process.kill(Number(pid), "SIGKILL");
    await expect.poll(() => lock(dir), { timeout: 10_000 }).toBeDefined();
    expect(processState(Number(pid))).toBe("Z");
  });

  it("lets exactly one of several racing processes win", async () => {
    const dir = join(scratchFolder(), "new");
    const entry = compileHolder();
    const holders = Array.from({ length: 6 }, () => startHolder(entry, ["lock", dir]));
    const answers = await Promise.all(holders.map((holder) => holder.nextLine()));
    expect(answers.filter((answer) => answer === "locked")).toHaveLength(1);
    expect(answers.filter((answer) => answer.includes("Another Payglot"))).toHaveLength(5);
  });

  it("refuses a path that is a file or lies under one", async () => {
    const file = join(scratchFolder(), "file");
    writeFileSync(file, "");
    await expect(lockFolder(file)).rejects.toThrow(`${file} is a file`);
    await expect(lockFolder(join(file, "data"))).rejects.toThrow(StartupError);
  });

  it.skipIf(isRoot)("refuses a folder it cannot write to (not for root)", async () => {
    const dir = scratchFolder(0o500);
    await expect(lockFolder(dir)).rejects.toThrow(`Cannot use the data folder ${dir}`);
  });

  it.runIf(process.platform === "linux")("excludes without the flock command too", async () => {
    const file = join(scratchFolder(), "lock");
    const first = await lockByAbstractSocket(openSync(file, "a"));
    const fd = openSync(file, "a");
    expect(await lockByAbstractSocket(fd)).toBeUndefined();
    closeSync(fd);
    first?.release();
    const next = await lockByAbstractSocket(openSync(file, "a"));
    expect(next).toBeDefined();
    next?.release();
  });
});
