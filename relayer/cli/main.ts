#!/usr/bin/env node
import { Refusal, SetupError } from "../common/errors";
import { createProgram } from "./commands/program";
import { inform } from "./output";

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    const expected = error instanceof SetupError || error instanceof Refusal;
    inform(expected ? `Error: ${error.message}` : String((error as Error).stack ?? error));
    process.exitCode = 1;
  });
