import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseDocument, type Document } from "yaml";
import { messageOf, SetupError } from "../common/errors";
import { parseSettings } from "./parse-settings";
import { PRYV_ONLY_KEYS } from "./profile";
import type { Settings } from "./settings";

export const DEFAULT_CONFIG_FILE = "only2fa.yml";

type Tree = Record<string, unknown>;
type Environment = Record<string, string | undefined>;

function isTree(value: unknown): value is Tree {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Windows editors and PowerShell save UTF-16, marked by its first two bytes. */
export function decode(bytes: Buffer): string {
  const mark = bytes.subarray(0, 2).toString("hex");
  return new TextDecoder({ fffe: "utf-16le", feff: "utf-16be" }[mark] ?? "utf-8", { fatal: true }).decode(bytes);
}

export function readConfigDocument(file: string): Document {
  let text: string;
  try {
    text = decode(readFileSync(file));
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new SetupError(
      `Cannot read ${file}: ${missing ? "no such file. `only2fa init` writes one." : messageOf(error)}`,
    );
  }
  const document = parseDocument(text, {
    merge: true,
    // An unquoted address or key would otherwise be read as a number, and lose digits.
    customTags: (tags) => tags.filter((tag) => typeof tag === "string" || tag.format !== "HEX"),
  });
  const [error] = document.errors;
  // The lines after the first quote the file, which may hold secrets.
  if (error) throw new SetupError(`${file} is not valid YAML: ${error.message.split("\n")[0]?.replace(/:$/, "")}`);
  return document;
}

function readTree(file: string): Tree {
  const tree: unknown = readConfigDocument(file).toJS() ?? {};
  if (!isTree(tree)) throw new SetupError(`${file} must hold a mapping of settings.`);
  return tree;
}

/** Key by key; a list is replaced whole, and a key with nothing after it changes nothing. */
function merge(base: Tree, override: Tree): Tree {
  const merged = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(override)) {
    const earlier = merged.get(key);
    if (isTree(value)) merged.set(key, merge(isTree(earlier) ? earlier : {}, value));
    else if (value !== null && value !== undefined) merged.set(key, value);
  }
  return Object.fromEntries(merged);
}

function dropPryvOnlyKeys(tree: Tree, warn: (message: string) => void, prefix = ""): Tree {
  const kept = Object.entries(tree).flatMap(([key, value]): [string, unknown][] => {
    const path = prefix + key;
    if (!(PRYV_ONLY_KEYS as readonly string[]).includes(path)) {
      return [[key, isTree(value) ? dropPryvOnlyKeys(value, warn, `${path}.`) : value]];
    }
    warn(`${path} belongs to Pryv alone and is ignored`);
    return [];
  });
  return Object.fromEntries(kept);
}

function expandVariables(value: unknown, environment: Environment, path: string): unknown {
  if (Array.isArray(value)) return value.map((item, index) => expandVariables(item, environment, `${path}[${index}]`));
  if (isTree(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [
        key,
        expandVariables(item, environment, path ? `${path}.${key}` : key),
      ]),
    );
  }
  if (typeof value !== "string") return value;
  return value.replace(/\$\{([A-Z_][A-Z0-9_]*)\}/g, (_placeholder, name: string) => {
    const found = environment[name];
    if (found === undefined) throw new SetupError(`${path}: the environment variable ${name} is not set.`);
    return found;
  });
}

export function withEnvironment(config: Tree, environment: Environment): Tree {
  return merge(config, {
    database: { url: environment.ONLY2FA_DATABASE_URL || undefined },
    keys: {
      signer: environment.ONLY2FA_SIGNER_KEY || undefined,
      encryption: environment.ONLY2FA_ENCRYPTION_KEYS ? environment.ONLY2FA_ENCRYPTION_KEYS.split(",") : undefined,
    },
  });
}

/** Reads YAML files, later ones over earlier ones. Relative paths start at the first file's folder. */
export function loadSettings(files: string[], environment: Environment, warn: (message: string) => void): Settings {
  const written = dropPryvOnlyKeys(files.map(readTree).reduce(merge, {}), warn);
  const config = withEnvironment(expandVariables(written, environment, "") as Tree, environment);
  return parseSettings(config, dirname(resolve(files[0] ?? DEFAULT_CONFIG_FILE)));
}
