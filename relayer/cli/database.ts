import { Option, type Command } from "commander";
import { moveToPostgres } from "../operations/move-to-postgres";
import { inform, printResult } from "./output";
import { settingsOf } from "./settings";

export function registerDatabase(program: Command): void {
  program
    .command("database")
    .description("manage the database")
    .command("move")
    .description("copy the SQLite store of a stopped relayer to an empty PostgreSQL database, and verify the copy")
    .addOption(new Option("--to <url>", "postgres://…").env("ONLY2FA_TARGET_DATABASE_URL").makeOptionMandatory())
    .action(move);
}

async function move({ to }: { to: string }, command: Command): Promise<void> {
  printResult({ rows: await moveToPostgres(settingsOf(command), to, Date.now) });
  inform("Now set database.url to the new database, and keep the same keys. The SQLite file will not serve again.");
}
