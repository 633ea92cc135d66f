import { resolve } from "node:path";
import type { Command } from "commander";
import { backUp } from "../operations/backup";
import { printResult } from "./output";
import { settingsOf } from "./settings";

export function registerBackup(program: Command): void {
  program
    .command("backup <file>")
    .description("write a consistent copy of the database, without the keys, to a new file while serving")
    .action(async (file: string, _options: object, command: Command) =>
      printResult(await backUp(settingsOf(command), resolve(file), Date.now)),
    );
}
