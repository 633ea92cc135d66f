import { createHmac, createSecretKey, randomBytes } from "node:crypto";
import { SEALED, type Sealer } from "./sealer";
import type { Store } from "./store";

/** A secret that all instances share. Whichever asks first makes it. */
export async function sharedSecret(
  store: Store,
  sealer: Sealer,
  id: string,
  generate: () => string | Promise<string>,
): Promise<string> {
  const binding = SEALED.secrets.binding({ id });
  const stored = await store.db.selectFrom("secrets").select("value").where("id", "=", id).executeTakeFirst();
  if (stored) return sealer.open(stored.value, binding);
  const value = sealer.seal(await generate(), binding);
  await store.transaction((db) =>
    db
      .insertInto("secrets")
      .values({ id, value })
      .onConflict((conflict) => conflict.doNothing())
      .execute(),
  );
  return sharedSecret(store, sealer, id, generate);
}

/** HMAC-SHA-256. `purpose` keeps a value issued for one use from passing for another. */
export type KeyedHash = (purpose: string, value: string) => string;

/** Hashes cannot be re-keyed, so their key is itself a sealed secret and outlives key rotation. */
export async function loadKeyedHash(store: Store, sealer: Sealer): Promise<KeyedHash> {
  const key = createSecretKey(await sharedSecret(store, sealer, "hash", () => randomBytes(32).toString("hex")), "hex");
  return (purpose, value) => createHmac("sha256", key).update(`${purpose}\0${value}`).digest("base64url");
}

/** 256 random bits. Hex, so that it survives URLs, cookies, Basic authentication and command lines as it is. */
export function randomToken(): string {
  return randomBytes(32).toString("hex");
}
