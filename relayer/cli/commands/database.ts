import { Option, type Command } from "commander";
import { lazyActions } from "./lazy-actions";

const action = lazyActions(() => require("../database") as typeof import("../database"));

export function registerDatabase(program: Command): void {
  program
    .command("database")
    .description("manage the database")
    .command("move")
    .description("copy the SQLite store of a stopped relayer to an empty PostgreSQL database, and verify the copy")
    .addOption(new Option("--to <url>", "postgres://…").env("ONLY2FA_TARGET_DATABASE_URL").makeOptionMandatory())
    .action(action("move"));
}
