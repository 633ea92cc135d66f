import { resolve } from "node:path";
import type { z } from "zod";
import { SetupError } from "../common/errors";
import { dottedPath } from "../common/parse";
import { settingsSchema, type Settings } from "./settings";

function describeIssue(issue: z.core.$ZodIssue): string[] {
  if (issue.code === "unrecognized_keys") {
    return issue.keys.map((key) => `${dottedPath([...issue.path, key])}: no such setting`);
  }
  return [`${dottedPath(issue.path)}: ${issue.message}`];
}

/**
 * Validates settings and fills in defaults. Relative paths are fixed against `folder`, so that starting from another
 * directory cannot quietly open an empty database.
 */
export function parseSettings(config: unknown, folder: string): Settings {
  const result = settingsSchema.safeParse(config);
  if (!result.success) {
    throw new SetupError(["The configuration is wrong:", ...result.error.issues.flatMap(describeIssue)].join("\n  "));
  }
  const settings = result.data;
  settings.keys.file = resolve(folder, settings.keys.file);
  const sqlitePath = /^sqlite:(?:\/\/)?(.+)$/.exec(settings.database.url)?.[1];
  if (sqlitePath === ":memory:") throw new SetupError("database.url: a relayer that forgets is unsafe; name a file.");
  if (sqlitePath) settings.database.url = `sqlite:${resolve(folder, sqlitePath)}`;
  const { eventTypes } = settings.service;
  if (eventTypes && !/^[a-z]+:\/\//i.test(eventTypes)) settings.service.eventTypes = resolve(folder, eventTypes);
  for (const contract of settings.chains.flatMap(({ contracts }) => contracts)) {
    if (typeof contract.abi === "string") contract.abi = resolve(folder, contract.abi);
  }
  return settings;
}
