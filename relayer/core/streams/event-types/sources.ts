import { readdir } from "node:fs/promises";
import { join, sep } from "node:path";
import { z } from "zod";

import { messageOf, SetupError } from "../../../common/errors";
import builtIn from "./built-in.json";
import { readJson } from "./read-json";

export interface SourceFile {
  source: string;
  document: unknown;
}

export const BUILT_IN_SOURCE: SourceFile = { source: "the built-in catalogue", document: builtIn };

export const jsonObject = z.record(z.string(), z.unknown(), "must be an object");

/** A source file: classes by name, each with its formats, and each format a JSON Schema. */
export const classesShape = z.record(
  z.string(),
  z.looseObject({
    extras: jsonObject.optional(),
    formats: z.record(z.string(), z.looseObject({ extras: jsonObject.optional() }), "must be an object of formats"),
  }),
  "must be an object of classes",
);

/** Every JSON file in and below a folder, by name. Hidden files, such as an editor's, are left out. */
export async function readSources(folder: string): Promise<SourceFile[]> {
  const entries = await readdir(folder, { recursive: true }).catch((error: unknown) => {
    throw new SetupError(`Cannot read the folder ${folder}: ${messageOf(error)}`);
  });
  const names = entries.filter((name) => /\.json$/i.test(name) && !`${sep}${name}`.includes(`${sep}.`)).sort();
  const files: SourceFile[] = [];
  for (const name of names) {
    const source = join(folder, name);
    files.push({ source, document: await readJson(source) });
  }
  return files;
}
