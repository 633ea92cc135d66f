import { fileURLToPath } from "node:url";
import { z } from "zod";

import { SECOND } from "../../../common/clock";
import { messageOf, SetupError } from "../../../common/errors";
import { buildEventTypes } from "./build";
import { Catalogue, type TypeDefinition } from "./catalogue";
import { parseJson, parseShape, readJson } from "./read-json";
import { BUILT_IN_SOURCE, classesShape, jsonObject } from "./sources";

const DOWNLOAD_TIMEOUT = 10 * SECOND;
const MAX_DOWNLOAD_BYTES = 16 * 1024 * 1024;

export interface EventTypes {
  /** The `flat.json` that clients are given. */
  document: unknown;
  catalogue: Catalogue;
}

const flatShape = z.looseObject({
  types: jsonObject.refine((types) => Object.keys(types).length > 0, "lists no type"),
});

export function isWebAddress(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

/** Loads the `flat.json` at a URL or path, or the built-in catalogue where there is none. */
export async function loadEventTypes(location: string): Promise<EventTypes> {
  if (location === "") {
    const { files, catalogue } = buildEventTypes([BUILT_IN_SOURCE]);
    return { document: files["flat.json"], catalogue };
  }
  const document = isWebAddress(location)
    ? parseJson(await download(location), location)
    : await readJson(location.startsWith("file:") ? fileURLToPath(location) : location);
  return { document, catalogue: new Catalogue(flatDefinitions(document, location)) };
}

/** The schemas in any file that has some: a flat or hierarchical catalogue, a source file, or one bare schema. */
export function definitionsIn(document: unknown, source: string): TypeDefinition[] {
  const members = parseShape(jsonObject, document, source);
  if ("types" in members) return flatDefinitions(members, source);

  const isSourceFile = Object.values(members).some((member) => "formats" in Object(member));
  if (!isSourceFile && !("classes" in members)) return [{ type: "the document", schema: members, source }];
  const classes = parseShape(classesShape, isSourceFile ? members : members.classes, source);
  return Object.entries(classes).flatMap(([className, { formats }]) =>
    Object.entries(formats).map(([name, schema]) => ({ type: `${className}/${name}`, schema, source })),
  );
}

function flatDefinitions(document: unknown, source: string): TypeDefinition[] {
  const { types } = parseShape(flatShape, document, `${source} is not a flat.json`);
  return Object.entries(types).map(([type, schema]) => ({ type, schema, source }));
}

async function download(url: string): Promise<Buffer> {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT) });
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      size += chunk.length;
      if (size > MAX_DOWNLOAD_BYTES) throw new Error(`it is larger than ${MAX_DOWNLOAD_BYTES} bytes`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw new SetupError(`Cannot download ${url}: ${messageOf((error as Error).cause ?? error)}`);
  }
}
