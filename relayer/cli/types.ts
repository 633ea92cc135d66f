import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf, SetupError } from "../common/errors";
import { buildEventTypes } from "../core/streams/event-types/build";
import { Catalogue } from "../core/streams/event-types/catalogue";
import { definitionsIn } from "../core/streams/event-types/load";
import { readJson } from "../core/streams/event-types/read-json";
import { BUILT_IN_SOURCE, readSources } from "../core/streams/event-types/sources";
import { casesFromBatch, runCases } from "../core/streams/event-types/validation-cases";
import { printResult, warn } from "./output";

interface BuildOptions {
  out: string;
  optionals?: string;
  typesVersion: string;
}

export async function build(folder: string | undefined, { out, optionals, typesVersion }: BuildOptions): Promise<void> {
  const sources = folder === undefined ? [BUILT_IN_SOURCE] : await readSources(folder);
  const sets = optionals === undefined ? [] : await readSources(optionals);
  const { files, classCount, catalogue } = buildEventTypes(sources, sets, typesVersion);
  if (catalogue.size === 0) throw new SetupError(`No .json file in ${folder} defines an event type.`);
  catalogue.warnings.forEach(warn);
  for (const [name, document] of Object.entries(files)) await writeJson(join(out, name), document);
  printResult({
    version: typesVersion,
    classes: classCount,
    types: catalogue.size,
    malformed: catalogue.malformed,
    files: Object.keys(files).map((name) => join(out, name)),
  });
}

export async function validateSchema(file: string): Promise<void> {
  const catalogue = await readCatalogue(file);
  printResult({ types: catalogue.size, malformed: catalogue.malformed });
}

export async function validateContent(casesFile: string, catalogueFile: string): Promise<void> {
  const catalogue = await readCatalogue(catalogueFile);
  const { total, mismatches, unknownTypes } = runCases(catalogue, await readJson(casesFile), casesFile);
  for (const type of unknownTypes) warn(`${catalogueFile} does not define ${type}, so any content passes`);
  printResult({ cases: total, passed: total - mismatches.length, failed: mismatches });
  if (mismatches.length === 0) return;
  const lines = mismatches.map(
    (found) => `${casesFile}: case ${found.case} (${found.type}) expects ${found.expected}, but ${found.problem}`,
  );
  throw new SetupError(lines.join("\n"));
}

export async function batchToValidate(batchFile: string, { out }: { out: string }): Promise<void> {
  const cases = casesFromBatch(await readJson(batchFile), batchFile);
  await writeJson(out, cases);
  printResult({ cases: cases.length, file: out });
}

async function readCatalogue(file: string): Promise<Catalogue> {
  const catalogue = new Catalogue(definitionsIn(await readJson(file), file));
  catalogue.warnings.forEach(warn);
  return catalogue;
}

async function writeJson(file: string, document: unknown): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, `${JSON.stringify(document, null, 2)}\n`);
  } catch (error) {
    throw new SetupError(`Cannot write ${file}: ${messageOf(error)}`);
  }
}
