import type { Command } from "commander";
import { moveToPostgres } from "../operations/move-to-postgres";
import { inform, printResult } from "./output";
import { settingsOf } from "./settings";

export async function move({ to }: { to: string }, command: Command): Promise<void> {
  printResult({ rows: await moveToPostgres(settingsOf(command), to, Date.now) });
  inform("Now set database.url to the new database, and keep the same keys. The SQLite file will not serve again.");
}
