import type { Command } from "commander";
import { DEFAULT_TYPES_VERSION } from "./choices";
import { lazyActions } from "./lazy-actions";

const action = lazyActions(() => require("../types") as typeof import("../types"));

export function registerTypes(program: Command): void {
  const types = program.command("types").description("build and check catalogues of event types");
  types
    .command("build")
    .description("write event-types.json, flat.json and flat.min.json from a folder of classes")
    .argument("[src]", "folder of .json files (default: the built-in catalogue)")
    .option("--out <dir>", "where to write", "dist")
    .option("--optionals <dir>", "folder of .json files with sets")
    .option("--types-version <version>", "the catalogue's version", DEFAULT_TYPES_VERSION)
    .action(action("build"));
  types
    .command("validate-schema")
    .description("check the JSON Schemas in a file")
    .argument("<file>", "a catalogue, a source file or one schema")
    .action(action("validateSchema"));
  types
    .command("validate-content")
    .description("run validation cases against a catalogue")
    .argument("<cases>", "a JSON array of {type, content, expected}")
    .argument("[catalogue]", "the catalogue", "dist/flat.json")
    .action(action("validateContent"));
  types
    .command("batch-to-validate")
    .description("turn the events.create calls of a batch into validation cases")
    .argument("<batch>", "the JSON body of a batch call")
    .option("--out <file>", "where to write", "validation-cases.json")
    .action(action("batchToValidate"));
}
