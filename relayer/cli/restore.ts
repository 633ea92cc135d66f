import { Option, type Command } from "commander";
import { SetupError } from "../common/errors";
import { createLog } from "../common/log";
import { BACKUP_CODE_FATES, type BackupCodeFate } from "../operations/after-restore";
import { restore, restoreInPlace } from "../operations/restore";
import { printResult, warn } from "./output";
import { settingsOf } from "./settings";

interface RestoreOptions {
  inPlace?: boolean;
  backupCodes: BackupCodeFate;
}

export function registerRestore(program: Command): void {
  program
    .command("restore [file]")
    .description("load a backup into an empty database, and end what may have been spent since it was taken")
    .option("--in-place", "load nothing: the database has been restored by other means")
    .addOption(
      new Option("--backup-codes <fate>", "weakened codes sign in, but approve nothing")
        .choices(BACKUP_CODE_FATES)
        .default("weaken"),
    )
    .action(run);
}

async function run(
  file: string | undefined,
  { inPlace, backupCodes }: RestoreOptions,
  command: Command,
): Promise<void> {
  if (Boolean(file) === Boolean(inPlace)) throw new SetupError("Give either a backup file or --in-place.");
  const settings = settingsOf(command);
  const parts = { settings, clock: Date.now, log: createLog(settings.log.level) };
  printResult(await (file ? restore(parts, file, backupCodes) : restoreInPlace(parts, backupCodes)));
  warn(
    "Changes since the backup are undone, and a wallet that first enrolled since is guarded by its key alone. " +
      "Tell your users: see docs/operators/running.md.",
  );
}
