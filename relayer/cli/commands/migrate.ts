import type { Command } from "commander";
import { lazyActions } from "./lazy-actions";

const action = lazyActions(() => require("../migrate") as typeof import("../migrate"));

export function registerMigrate(program: Command): void {
  program
    .command("migrate")
    .description("bring the database's schema up to date, for a relayer whose own role may only read and write")
    .action(action("migrate"));
}
