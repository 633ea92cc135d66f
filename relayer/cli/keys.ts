import { setTimeout as pause } from "node:timers/promises";
import type { Command } from "commander";
import { computeAddress } from "ethers";
import { JWT_KEY_MAX_AGE } from "../core/jwt-key";
import { keyStatus } from "../operations/key-status";
import { replaceSessionKey } from "../operations/replace-session-key";
import { rotateKeys } from "../operations/rotate-keys";
import { generateKey } from "../settings/keys";
import { inform, printResult } from "./output";
import { withContext } from "./with-context";

export async function rotate({ sessionKey }: { sessionKey?: boolean }, command: Command): Promise<void> {
  if (sessionKey) return rotateSessionKey(command);
  const result = await withContext(command, (ctx) => rotateKeys(ctx, { report: inform }));
  printResult(result);
  const unused = result.keys.filter(({ state }) => state === "unused").map(({ id }) => id);
  if (unused.length === 0) return;
  inform(
    `The database no longer needs ${unused.join(", ")}. Backups from before now do: keep the keys as long as those.`,
  );
}

async function rotateSessionKey(command: Command): Promise<void> {
  const kid = await withContext(command, replaceSessionKey);
  // By the time that this command ends, no instance takes the old key.
  await pause(JWT_KEY_MAX_AGE);
  printResult({ sessionKey: kid });
}

export async function status(_options: object, command: Command): Promise<void> {
  printResult(await withContext(command, keyStatus));
}

export function generate(): void {
  const key = generateKey();
  printResult({ key, address: computeAddress(key) });
}
