import { fork } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import type { Config } from "../../relayer/settings/settings";
import { temporaryFolder } from "./scratch-database";

const BUILT_COMMAND = join(__dirname, "../../dist/cli/main.js");
const REPORT_USAGE = pathToFileURL(join(__dirname, "report-usage.mjs")).href;

export interface MeasuredServer {
  url: string;
  /** From the start of the process until it listened. */
  startMilliseconds: number;
  /** Since the process started. */
  usage(): Promise<{ cpuSeconds: number; peakMegabytes: number }>;
  stop(): Promise<void>;
}

/** The built `only2fa serve`. */
export function serveRelayer(config: Config): Promise<MeasuredServer> {
  return startServer(BUILT_COMMAND, ["serve"], config);
}

/** Runs a script in a process and a folder of its own, with its log in a file, until it says that it is serving. */
export async function startServer(script: string, args: string[], config: Config): Promise<MeasuredServer> {
  const folder = temporaryFolder();
  writeFileSync(join(folder.path, "only2fa.yml"), JSON.stringify(config), { mode: 0o600 });
  const logFile = join(folder.path, "log");
  const log = openSync(logFile, "w");
  const startedAt = performance.now();
  const child = fork(script, args, {
    cwd: folder.path,
    env: {},
    execArgv: ["--import", REPORT_USAGE],
    stdio: ["ignore", log, log, "ipc"],
  });
  closeSync(log);
  const ended = once(child, "exit");
  process.once("exit", () => {
    child.kill();
    folder.remove();
  });

  let port: string | undefined;
  while (!port) {
    await pause(10);
    const logged = readFileSync(logFile, "utf8");
    if (child.exitCode !== null || child.signalCode !== null) throw new Error(`${script} ended: ${logged}`);
    port = /"port":(\d+).*"msg":"Serving"/.exec(logged)?.[1];
  }
  return {
    url: `http://127.0.0.1:${port}`,
    startMilliseconds: performance.now() - startedAt,
    async usage() {
      child.send("usage");
      return (await once(child, "message"))[0];
    },
    async stop() {
      child.kill();
      await ended;
    },
  };
}
