import assert from "node:assert/strict";
import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { promisify } from "node:util";

const LOGD = process.env.LOGD ?? assert.fail("LOGD must name the logd command; scripts/typescript sets it");

/** A real daemon on loopback. It ends with the file's tests. */
export class Daemon {
  readonly directory = mkdtempSync(join(tmpdir(), "logd-client-"));
  url = "";
  #data = join(this.directory, "data");
  #options: string[] = [];
  #process: ChildProcess | undefined;

  constructor() {
    after(async () => {
      await this.kill();
      rmSync(this.directory, { recursive: true });
    });
  }

  /** Takes the same port and options again after a kill. */
  async start(...options: string[]): Promise<this> {
    this.#options.push(...options);
    const port = this.url ? new URL(this.url).port : "0";
    const child = spawn(LOGD, ["serve", "--data", this.#data, "--port", port, ...this.#options], {
      stdio: ["ignore", "pipe", "inherit"],
      env: { JAVA_OPTS: "-XX:TieredStopAtLevel=1", ...process.env },
      timeout: 300_000,
    });
    this.#process = child;
    for await (const line of createInterface(child.stdout)) {
      const url = /http:\/\/[^,\s]+/.exec(line)?.[0];
      if (url === undefined) continue;
      this.url = url;
      return this;
    }
    throw new Error("logd did not start");
  }

  async kill(): Promise<void> {
    if (this.#process?.kill("SIGKILL")) await once(this.#process, "exit");
  }

  async command(...args: string[]): Promise<string> {
    return (await promisify(execFile)(LOGD, args, { env: { ...process.env, LOGD_URL: this.url } })).stdout.trim();
  }

  async backUp(): Promise<void> {
    await this.command("backup", join(this.directory, "backup"));
  }

  async restore(): Promise<void> {
    await this.kill();
    this.#data += "-restored";
    await this.command("restore", join(this.directory, "backup"), "--data", this.#data);
    await this.start();
  }
}
