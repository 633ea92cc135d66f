import type { Command } from "commander";
import { createLog } from "../common/log";
import type { Context } from "../core/context";
import { closeContext, openContext } from "../core/open-context";
import { DEFAULT_CONFIG_FILE, loadSettings } from "../settings/load-settings";
import type { Settings } from "../settings/settings";
import { warn } from "./output";

export function configFilesOf(command: Command): [string, ...string[]] {
  const [first = DEFAULT_CONFIG_FILE, ...others] = command.optsWithGlobals<{ config?: string[] }>().config ?? [];
  return [first, ...others];
}

export function settingsOf(command: Command): Settings {
  return loadSettings(configFilesOf(command), process.env, warn);
}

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
