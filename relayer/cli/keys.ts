import type { Command } from "commander";
import { computeAddress } from "ethers";
import { keyStatus } from "../operations/key-status";
import { rotateKeys } from "../operations/rotate-keys";
import { generateKey } from "../settings/keys";
import { inform, printResult } from "./output";
import { withContext } from "./with-context";

export async function rotate(_options: object, command: Command): Promise<void> {
  const result = await withContext(command, (ctx) => rotateKeys(ctx, { report: inform }));
  printResult(result);
  const unused = result.keys.filter(({ state }) => state === "unused").map(({ id }) => id);
  if (unused.length === 0) return;
  inform(
    `The database no longer needs ${unused.join(", ")}. Backups from before now do: keep the keys as long as those.`,
  );
}

export async function status(_options: object, command: Command): Promise<void> {
  printResult(await withContext(command, keyStatus));
}

export function generate(): void {
  const key = generateKey();
  printResult({ key, address: computeAddress(key) });
}
