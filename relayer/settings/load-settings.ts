import { dirname, resolve } from "node:path";
import type { Document } from "yaml";
import { SetupError } from "../common/errors";
import { dottedPath } from "../common/parse";
import { ConfigFile } from "./config-file";
import { parseSettings } from "./parse-settings";
import { expandPlaceholders, PlaceholderError, type Environment } from "./placeholders";
import { PRYV_ONLY_KEYS } from "./profile";
import type { Settings } from "./settings";

export const DEFAULT_CONFIG_FILE = "only2fa.yml";
const IMAGE_PUBLIC_URL = "http://localhost:8080";

type Tree = Record<string, unknown>;
type Path = readonly PropertyKey[];

function isTree(value: unknown): value is Tree {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export { unicodeText as decode } from "../common/unicode-text";

export function readConfigDocument(file: string): Document {
  return new ConfigFile(file).document;
}

function treeOf(file: ConfigFile): Tree {
  const tree = file.contents() ?? {};
  if (isTree(tree)) return tree;
  const mend = file.invisibleFaults()[0] ?? "Write each as `key: value`, with a space after the colon.";
  throw new SetupError(`${file.name} must hold a mapping of settings. ${mend}`);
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

function mapTexts(value: unknown, change: (text: string, path: Path) => string, path: Path = []): unknown {
  if (typeof value === "string") return change(value, path);
  if (Array.isArray(value)) return value.map((item, index) => mapTexts(item, change, [...path, index]));
  if (!isTree(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTexts(item, change, [...path, key])]));
}

function expandVariables(tree: Tree, environment: Environment, where: (path: Path) => string): Tree {
  return mapTexts(tree, (text, path) => {
    try {
      return expandPlaceholders(text, environment, path.includes("endpoints"));
    } catch (error) {
      if (!(error instanceof PlaceholderError)) throw error;
      throw new SetupError(`${dottedPath(path)}: ${error.message}${where(path)}`);
    }
  }) as Tree;
}

/** An image cannot know its operator's address, so the one that it gives yields to a file's. */
function withDefaultPublicUrl(config: Tree, url: string | undefined, warn: (message: string) => void): Tree {
  if (!url) return config;
  const merged = merge({ http: { publicUrl: url } }, config);
  const isReplaced = isTree(merged.http) && merged.http.publicUrl !== url;
  if (isReplaced && url !== IMAGE_PUBLIC_URL) warn("ONLY2FA_PUBLIC_URL is ignored, since http.publicUrl is set");
  return merged;
}

export function withEnvironment(config: Tree, environment: Environment): Tree {
  return merge(config, {
    database: { url: environment.ONLY2FA_DATABASE_URL || undefined },
    keys: {
      store: environment.ONLY2FA_STORE_ID || undefined,
      signer: environment.ONLY2FA_SIGNER_KEY || undefined,
      encryption: environment.ONLY2FA_ENCRYPTION_KEYS ? environment.ONLY2FA_ENCRYPTION_KEYS.split(",") : undefined,
    },
  });
}

/** Reads YAML files, later ones over earlier ones. Relative paths start at the first file's folder. */
export function loadSettings(names: string[], environment: Environment, warn: (message: string) => void): Settings {
  const files = names.map((name) => new ConfigFile(name));

  /** A setting that is missing is placed at the section that lacks it. */
  function where(path: Path): string {
    const place = files.map((file) => file.placeOf(path)).findLast(Boolean);
    return place ? ` (${place})` : path.length > 1 ? where(path.slice(0, -1)) : "";
  }

  const written = dropPryvOnlyKeys(files.map(treeOf).reduce(merge, {}), warn);
  for (const doubt of files.flatMap((file) => file.doubts())) warn(doubt);
  const expanded = expandVariables(written, environment, where);
  const config = withEnvironment(withDefaultPublicUrl(expanded, environment.ONLY2FA_PUBLIC_URL, warn), environment);
  const hints = files.flatMap((file) => file.invisibleFaults());
  return parseSettings(config, dirname(resolve(names[0] ?? DEFAULT_CONFIG_FILE)), { where, hints });
}
