import type { Command } from "commander";
import { lazyActions } from "./lazy-actions";
import { wholeNumber } from "./options";

const action = lazyActions(() => require("../users-csv") as typeof import("../users-csv"));

export function registerUsersCsv(users: Command): void {
  users
    .command("import")
    .description("create users and groups from a CSV file; exits with 1 if a row failed")
    .argument("<file>", "with the header email,first_name,last_name,group, or a directory's export")
    .option("--send-mail", "queue an invitation for each new user, which `serve` sends", false)
    .option("--encoding <name>", "such as windows-1250 (default: detected, or else guessed)")
    .option("--preview", "say what the import would do, and store nothing")
    .action(action("importFile"));

  users
    .command("export")
    .description("write users as CSV that is safe to open in a spreadsheet")
    .argument("[file]", "a file that does not exist yet (default: standard output)")
    .option("--org <id>", "of this organisation only", wholeNumber)
    .action(action("exportFile"));
}
