import type { Command } from "commander";
import { SetupError } from "../common/errors";
import { createLog } from "../common/log";
import type { BackupCodeFate } from "../operations/after-restore";
import { restore, restoreInPlace } from "../operations/restore";
import { printResult, warn } from "./output";
import { settingsOf } from "./settings";

interface RestoreOptions {
  inPlace?: boolean;
  backupCodes: BackupCodeFate;
}

export async function run(
  file: string | undefined,
  { inPlace, backupCodes }: RestoreOptions,
  command: Command,
): Promise<void> {
  if (Boolean(file) === Boolean(inPlace)) throw new SetupError("Give either a backup file or --in-place.");
  const settings = settingsOf(command);
  const parts = { settings, clock: Date.now, log: createLog(settings.log.level) };
  printResult(await (file ? restore(parts, file, backupCodes) : restoreInPlace(parts, backupCodes)));
  warn(
    "Changes since the backup are undone, and a wallet that first enrolled since is guarded by its key alone " +
      "and by the hold that every first enrolment now starts. Tell your users: see docs/operators/running.md.",
  );
}
