import type { Context } from "../core/context";
import { storeIdOf } from "../store/store-id";
import { liveInstances, type Instance } from "./instances";
import { countSealedValues } from "./sealed-values";

export interface KeyStatus {
  store: string;
  /** Those that are configured, the current one first. An `unused` one may still be needed by a backup. */
  keys: { id: string; state: "current" | "needed" | "unused"; values: number }[];
  instances: Instance[];
}

export async function keyStatus(ctx: Context): Promise<KeyStatus> {
  const instances = await liveInstances(ctx);
  const counts = await countSealedValues(ctx);
  const keys = ctx.sealer.keyIds().map((id, index): KeyStatus["keys"][number] => {
    const values = counts.get(id) ?? 0;
    const needed = values > 0 || instances.some(({ keyIds }) => keyIds[0] === id);
    return { id, state: index === 0 ? "current" : needed ? "needed" : "unused", values };
  });
  return { store: storeIdOf(ctx.hash), keys, instances };
}
