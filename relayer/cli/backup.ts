import { resolve } from "node:path";
import type { Command } from "commander";
import { backUp } from "../operations/backup";
import { printResult } from "./output";
import { settingsOf } from "./settings";

export async function backup(file: string, _options: object, command: Command): Promise<void> {
  printResult(await backUp(settingsOf(command), resolve(file), Date.now));
}
