import type { Command } from "commander";
import { computeAddress } from "ethers";
import { keyStatus } from "../operations/key-status";
import { rotateKeys } from "../operations/rotate-keys";
import { generateKey } from "../settings/keys";
import { inform, printResult } from "./output";
import { withContext } from "./settings";

export function registerKeys(program: Command): void {
  const keys = program.command("keys").description("manage the encryption and signing keys");
  keys
    .command("rotate")
    .description("encrypt all secrets with a new key while serving; run it again to resume")
    .action(rotate);
  keys
    .command("status")
    .description("show which keys the database needs, and which each running instance has")
    .action(async (_options: object, command: Command) => printResult(await withContext(command, keyStatus)));
  keys.command("generate").description("print a new key, and its address for use as a signing key").action(generate);
}

async function rotate(_options: object, command: Command): Promise<void> {
  const result = await withContext(command, (ctx) => rotateKeys(ctx, { report: inform }));
  printResult(result);
  const unused = result.keys.filter(({ state }) => state === "unused").map(({ id }) => id);
  if (unused.length === 0) return;
  inform(
    `The database no longer needs ${unused.join(", ")}. Backups from before now do: keep the keys as long as those.`,
  );
}

function generate(): void {
  const key = generateKey();
  printResult({ key, address: computeAddress(key) });
}
