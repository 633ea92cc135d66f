import { resolve } from "node:path";
import type { z } from "zod";
import { SetupError } from "../common/errors";
import { dottedPath } from "../common/parse";
import { settingsSchema, type Settings } from "./settings";

type Path = readonly PropertyKey[];

/** What the files that the settings came from can add to an error. */
export interface Source {
  where(path: Path): string;
  hints: string[];
}

const NO_SOURCE: Source = { where: () => "", hints: [] };
/** Its text may also be an address, so the schema alone would not ask for a number. */
const TRUST_PROXY = ["http", "trustProxy"];

function describeIssue(issue: z.core.$ZodIssue, { where }: Source): string[] {
  const describe = (path: Path, fault: string): string => `${dottedPath(path)}: ${fault}${where(path)}`;
  if (issue.code === "unrecognized_keys") {
    return issue.keys.map((key) => describe([...issue.path, key], "no such setting"));
  }
  const wantsText = issue.code === "invalid_type" && issue.expected === "string" && issue.input !== undefined;
  return [describe(issue.path, wantsText ? `${issue.message}. Put the value in quotes` : issue.message)];
}

/** The number or truth value that a text spells. Variables and quoted values are always text. */
function scalarIn(text: string): number | boolean | undefined {
  if (/^\s*-?\d{1,15}(\.\d+)?\s*$/.test(text)) return Number(text);
  if (/^\s*(true|yes|on)\s*$/i.test(text)) return true;
  return /^\s*(false|no|off)\s*$/i.test(text) ? false : undefined;
}

/** A copy, in which the text at `path` is replaced by what it spells. */
function withScalarAt(value: unknown, [key, ...rest]: Path): unknown {
  if (key === undefined) return typeof value === "string" ? (scalarIn(value) ?? value) : value;
  if (typeof value !== "object" || value === null || !(key in value)) return value;
  const changed = { [key]: withScalarAt((value as Record<PropertyKey, unknown>)[key], rest) };
  return Object.assign(Array.isArray(value) ? [...(value as unknown[])] : { ...value }, changed);
}

/** Text is converted only where the schema refuses it, so a key or a name of digits stays text. */
function parseWithScalars(written: unknown): z.ZodSafeParseResult<Settings> {
  const config = withScalarAt(written, TRUST_PROXY);
  const result = settingsSchema.safeParse(config);
  if (result.success) return result;
  const paths = result.error.issues
    .filter((issue) => issue.code === "invalid_type" && ["number", "boolean"].includes(issue.expected))
    .map(({ path }) => path);
  return settingsSchema.safeParse(paths.reduce(withScalarAt, config), { reportInput: true });
}

/**
 * Validates settings and fills in defaults. Relative paths are fixed against `folder`, so that starting from another
 * directory cannot quietly open an empty database.
 */
export function parseSettings(config: unknown, folder: string, source = NO_SOURCE): Settings {
  const result = parseWithScalars(config);
  if (!result.success) {
    const faults = result.error.issues.flatMap((issue) => describeIssue(issue, source));
    throw new SetupError(["The configuration is wrong:", ...faults, ...source.hints].join("\n  "));
  }
  const settings = result.data;
  settings.keys.file = resolve(folder, settings.keys.file);
  if (settings.keys.signerModule) settings.keys.signerModule = resolve(folder, settings.keys.signerModule);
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
