import type { Command } from "commander";
import { existingSqliteFile, withBulkStore } from "../operations/bulk-store";
import { migrate as applyMissing } from "../store/migrate";
import { printResult } from "./output";
import { settingsOf } from "./settings";

export async function migrate(_options: object, command: Command): Promise<void> {
  const settings = settingsOf(command);
  existingSqliteFile(settings);
  const database = { name: "database.url", url: settings.database.url };
  printResult({ applied: await withBulkStore(settings, database, applyMissing) });
}
