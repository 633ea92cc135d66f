import { z } from "zod";

import { SetupError } from "../../../common/errors";
import { Catalogue, type TypeDefinition } from "./catalogue";
import { parseShape } from "./read-json";
import { classesShape, jsonObject, type SourceFile } from "./sources";

export const DEFAULT_TYPES_VERSION = "1.0.0";

type JsonObject = Record<string, unknown>;

interface Format extends TypeDefinition {
  name: string;
  extras: JsonObject | undefined;
}

interface EventClass {
  /** All but its formats: `description` and `extras`, as a rule. */
  details: JsonObject & { extras?: JsonObject };
  formats: Format[];
}

export interface Build {
  files: Record<"event-types.json" | "flat.json" | "flat.min.json", JsonObject>;
  classCount: number;
  catalogue: Catalogue;
}

const TYPE_NAME = /^[a-z0-9-]+\/([a-z0-9-]+|\*)$/;
const optionalsShape = z.strictObject({ sets: jsonObject });

/** Turns source files into the three published forms, and validates every schema. */
export function buildEventTypes(
  sources: SourceFile[],
  optionals: SourceFile[] = [],
  version = DEFAULT_TYPES_VERSION,
): Build {
  const classes = collectClasses(sources);
  const formats = [...classes.values()].flatMap((eventClass) => eventClass.formats);
  const catalogue = new Catalogue(formats);
  const sets = optionals.length > 0 ? { sets: collectSets(optionals) } : {};
  const types = tabulate(formats, (format) => [format.type, format.schema]);

  const hierarchy = {
    version,
    classes: tabulate(classes, ([name, eventClass]) => [name, withoutExtras(eventClass)]),
    extras: tabulate(classes, ([name, eventClass]) => [name, extrasOf(eventClass)]),
    ...sets,
  };
  const flat = {
    version,
    types,
    extras: tabulate(formats, (format) => [format.type, format.extras]),
    classes: tabulate(classes, ([name, { details }]) => [name, details]),
    ...sets,
  };
  return {
    files: { "event-types.json": hierarchy, "flat.json": flat, "flat.min.json": { version, types } },
    classCount: classes.size,
    catalogue,
  };
}

/** A class may be spread over several files; a type is defined once. */
function collectClasses(sources: SourceFile[]): Map<string, EventClass> {
  const classes = new Map<string, EventClass>();
  for (const { source, document } of sources) {
    for (const [className, { formats, ...details }] of Object.entries(parseShape(classesShape, document, source))) {
      const eventClass = classes.get(className) ?? { details: {}, formats: [] };
      classes.set(className, eventClass);
      Object.assign(eventClass.details, details);

      for (const [name, { extras, ...schema }] of Object.entries(formats)) {
        const type = `${className}/${name}`;
        if (!TYPE_NAME.test(type)) {
          throw new SetupError(`${source}: ${type} may hold only lower-case letters, digits and hyphens`);
        }
        const earlier = eventClass.formats.find((format) => format.name === name);
        if (earlier) throw new SetupError(`${source}: ${type} is already defined in ${earlier.source}`);
        eventClass.formats.push({ type, name, schema, extras, source });
      }
    }
  }
  return classes;
}

function collectSets(optionals: SourceFile[]): JsonObject {
  const sets = new Map<string, unknown>();
  for (const { source, document } of optionals) {
    for (const [name, set] of Object.entries(parseShape(optionalsShape, document, source).sets)) {
      if (sets.has(name)) throw new SetupError(`${source}: the set ${name} is already defined in another file`);
      sets.set(name, set);
    }
  }
  return Object.fromEntries(sets);
}

function withoutExtras({ details: { extras, ...details }, formats }: EventClass): JsonObject {
  return { ...details, formats: tabulate(formats, (format) => [format.name, format.schema]) };
}

function extrasOf({ details, formats }: EventClass): JsonObject | undefined {
  if (!formats.some((format) => format.extras)) return details.extras;
  return { ...details.extras, formats: tabulate(formats, (format) => [format.name, format.extras]) };
}

/** An object with one member for each item, save those without a value. */
function tabulate<Item>(items: Iterable<Item>, entryOf: (item: Item) => [string, unknown]): JsonObject {
  return Object.fromEntries([...items].map(entryOf).filter(([, value]) => value !== undefined));
}
