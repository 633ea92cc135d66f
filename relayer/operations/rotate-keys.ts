import { setTimeout as pause } from "node:timers/promises";
import { SECOND } from "../common/clock";
import { SetupError } from "../common/errors";
import { audit } from "../core/audit";
import { transact, type Context } from "../core/context";
import { generateKey, keyBytes } from "../settings/keys";
import { keyIdOf } from "../store/sealer";
import { editKeyFile } from "./edit-key-file";
import { INSTANCE_LIFETIME, liveInstances, type Instance } from "./instances";
import { keyStatus, type KeyStatus } from "./key-status";
import { assertKeysSuffice, neededKeyIds, resealValues } from "./sealed-values";

const POLL_PAUSE = 100;
const BY_HAND =
  "Make a key with `only2fa keys generate`. Give it to every instance as its last encryption key, " +
  "then to every instance as its first, and run this again.";

export interface RotationOptions {
  report(message: string): void;
  /** How long to wait for the instances. By default, long enough for one that has crashed to be taken as gone. */
  patience?: number;
}

/**
 * Brings every sealed value under a new key while instances serve. If an earlier rotation is unfinished, it finishes
 * that one instead. It never removes a key that has sealed anything.
 */
export async function rotateKeys(ctx: Context, options: RotationOptions): Promise<KeyStatus & { resealed: number }> {
  await assertKeysSuffice(ctx);
  const unfinished = (await neededKeyIds(ctx)).some((id) => id !== ctx.sealer.currentKeyId());
  if (!unfinished) await introduceKey(ctx, options);
  const keyId = ctx.sealer.currentKeyId();
  await awaitInstances(ctx, options, `seal with key ${keyId}`, ({ keyIds }) => keyIds[0] === keyId);

  let resealed = 0;
  // A transaction that began under the old key may commit behind a pass.
  for (let count; (count = await resealValues(ctx, options.report)) > 0;) resealed += count;
  await transact(ctx, (tx) => audit(tx, "keys.rotated", {}, { keyId, resealed }));
  return { resealed, ...(await keyStatus(ctx)) };
}

/** In two steps, so that nothing is sealed with a key before every instance could open it. */
async function introduceKey(ctx: Context, options: RotationOptions): Promise<void> {
  if (ctx.settings.keys.encryption) {
    throw new SetupError(`All is sealed with the first key, and the keys do not come from keys.file. ${BY_HAND}`);
  }
  const key = generateKey();
  const keyId = keyIdOf(keyBytes(key, "The new key"));
  const others = (keys: string[]): string[] => keys.filter((other) => other !== key);
  await editKeys(ctx, (keys) => [...keys, key]);
  try {
    await awaitInstances(ctx, options, `read ${ctx.settings.keys.file}`, ({ keyIds }) => keyIds.includes(keyId));
  } catch (error) {
    await editKeys(ctx, others);
    throw error;
  }
  await editKeys(ctx, (keys) => [key, ...others(keys)]);
  options.report(`Added key ${keyId} to ${ctx.settings.keys.file}. Back up that file again.`);
}

function editKeys(ctx: Context, edit: (keys: string[]) => string[]): Promise<void> {
  return editKeyFile(ctx, ({ encryption }) => ({ encryption: edit(encryption) }), BY_HAND);
}

async function awaitInstances(
  ctx: Context,
  { report, patience = INSTANCE_LIFETIME + 5 * SECOND }: RotationOptions,
  what: string,
  isReady: (instance: Instance) => boolean,
): Promise<void> {
  const giveUpAt = performance.now() + patience;
  for (let round = 0; ; round++) {
    const behind = (await liveInstances(ctx)).filter((instance) => !isReady(instance)).map(({ host }) => host);
    if (behind.length === 0) return;
    if (performance.now() > giveUpAt) {
      throw new SetupError(
        `Nothing was sealed again: these instances do not ${what}: ${behind.join(", ")}. ${BY_HAND}`,
      );
    }
    if (round === 0) report(`Waiting for every instance to ${what}…`);
    await pause(POLL_PAUSE);
  }
}
