import { setTimeout as pause } from "node:timers/promises";
import { SECOND } from "../common/clock";
import type { Context } from "../core/context";

/** A probe is better answered "no" than late. */
const PATIENCE = 2 * SECOND;

/**
 * Whether this instance can serve: its database answers. Chains and providers are left out, because their outage is the
 * same on every instance and stops only some requests. However many ask at once, one query is under way.
 */
export function readinessCheck({ db }: Context): () => Promise<boolean> {
  let asking: Promise<boolean> | undefined;
  return () => {
    asking ??= db
      .selectFrom("secrets")
      .select("id")
      .limit(1)
      .executeTakeFirst()
      .then(Boolean, () => false)
      .finally(() => (asking = undefined));
    return Promise.race([asking, pause(PATIENCE, false, { ref: false })]);
  };
}
