import type { Command } from "commander";
import { createLog } from "../common/log";
import type { Context } from "../core/context";
import { closeContext, openContext } from "../core/open-context";
import { printResult } from "./output";
import { settingsOf } from "./settings";

/** For a command that works on the store, whether or not a relayer is serving from it. */
export async function withContext<Result>(command: Command, work: (ctx: Context) => Promise<Result>): Promise<Result> {
  const settings = settingsOf(command);
  const ctx = await openContext(settings, Date.now, createLog(settings.log.level));
  try {
    return await work(ctx);
  } finally {
    await closeContext(ctx);
  }
}

export async function printFrom(command: Command, work: (ctx: Context) => Promise<object>): Promise<void> {
  printResult(await withContext(command, work));
}
