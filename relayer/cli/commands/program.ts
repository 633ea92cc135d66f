import { Command } from "commander";
import { registerAdmin } from "./admin";
import { registerAudit } from "./audit";
import { DEFAULT_CONFIG_FILE } from "./choices";
import { registerDatabase } from "./database";
import { registerDeploy } from "./deploy";
import { registerMigrate } from "./migrate";
import { registerEscape } from "./escape";
import { registerOperations } from "./operations";
import { registerOrg } from "./org";
import { registerToken } from "./token";
import { registerTypes } from "./types";
import { registerUsers } from "./users";

export function createProgram(): Command {
  const { version } = require("only2fa/package.json") as { version: string };
  const program = new Command("only2fa")
    .description("Two-factor authentication for smart contracts")
    .version(version)
    .option(
      "--config <file>",
      `settings; repeat it, and later files override earlier ones (default: ${DEFAULT_CONFIG_FILE})`,
      (file: string, earlier: string[] | undefined) => [...(earlier ?? []), file],
    )
    .configureHelp({ showGlobalOptions: true });

  registerOperations(program);
  registerDatabase(program);
  registerMigrate(program);
  registerDeploy(program);
  registerEscape(program);
  registerOrg(program);
  registerAdmin(program);
  registerUsers(program);
  registerToken(program);
  registerAudit(program);
  registerTypes(program);
  return program;
}
