#!/usr/bin/env node
import { Command } from "commander";
import { Refusal, SetupError } from "../common/errors";
import { DEFAULT_CONFIG_FILE } from "../settings/load-settings";
import { registerAdmin } from "./admin";
import { registerAudit } from "./audit";
import { registerBackup } from "./backup";
import { registerDatabase } from "./database";
import { registerDeploy } from "./deploy";
import { registerInit } from "./init";
import { registerKeys } from "./keys";
import { registerOrg } from "./org";
import { inform } from "./output";
import { registerRestore } from "./restore";
import { registerServe } from "./serve";
import { registerToken } from "./token";
import { registerTypes } from "./types";
import { registerUsers } from "./users";

const program = new Command("only2fa")
  .description("Two-factor authentication for smart contracts")
  .option(
    "--config <file>",
    `settings; repeat it, and later files override earlier ones (default: ${DEFAULT_CONFIG_FILE})`,
    (file: string, earlier: string[] | undefined) => [...(earlier ?? []), file],
  )
  .configureHelp({ showGlobalOptions: true });

registerInit(program);
registerDeploy(program);
registerServe(program);
registerOrg(program);
registerAdmin(program);
registerUsers(program);
registerToken(program);
registerAudit(program);
registerTypes(program);
registerKeys(program);
registerBackup(program);
registerRestore(program);
registerDatabase(program);

program.parseAsync().catch((error: unknown) => {
  const expected = error instanceof SetupError || error instanceof Refusal;
  inform(expected ? `Error: ${error.message}` : String((error as Error).stack ?? error));
  process.exitCode = 1;
});
