import type { Command } from "commander";
import { createLog } from "../common/log";
import { startAfresh } from "../operations/tie-store";
import { printResult, warn } from "./output";
import { settingsOf } from "./settings";

export async function run(_options: object, command: Command): Promise<void> {
  const settings = settingsOf(command);
  printResult({ store: await startAfresh({ settings, clock: Date.now, log: createLog(settings.log.level) }) });
  warn(
    "Every user must enrol again, and each wallet is then on hold. Whoever has a wallet's key can be first and wait " +
      "the hold out, so tell your users now: see docs/operators/running.md.",
  );
}
