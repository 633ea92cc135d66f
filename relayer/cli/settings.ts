import type { Command } from "commander";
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
