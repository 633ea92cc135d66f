#!/usr/bin/env node
import { createProgram } from "./commands/program";
import { explainFailure } from "./explain-failure";
import { inform } from "./output";

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    inform(explainFailure(error));
    process.exitCode = 1;
  });
