import type { Command } from "commander";
import { createLog } from "../common/log";
import { diagnose } from "../operations/doctor/doctor";
import { examine, ok } from "../operations/doctor/finding";
import type { Settings } from "../settings/settings";
import { printResult } from "./output";
import { settingsOf } from "./settings";

export async function run({ json }: { json?: boolean }, command: Command): Promise<void> {
  let settings: Settings | undefined;
  const checks = [
    await examine("settings", () => {
      settings = settingsOf(command);
      return ok("They can be read.");
    }),
  ];
  if (settings) checks.push(...(await diagnose({ settings, clock: Date.now, log: createLog("silent") })));
  const healthy = checks.every(({ status }) => status !== "fault");
  if (!healthy) process.exitCode = 1;
  if (json) return printResult({ ok: healthy, checks });
  for (const { status, check, message } of checks) process.stdout.write(`${status.padEnd(8)}${check}: ${message}\n`);
}
