import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK } from "jose";
import { SECOND, type Clock } from "../common/clock";
import type { Sealer } from "../store/sealer";
import { sharedSecret } from "../store/secrets";
import type { Store } from "../store/store";

export const JWT_ALGORITHM = "RS256";
export const JWT_SECRET = "jwt";
/** How long an instance goes on with a key that has been replaced. */
export const JWT_KEY_MAX_AGE = SECOND;

export interface JwtKey {
  privateJwk: JWK;
  publicJwk: JWK;
}

/** Making an RSA key is slow, and many relayers never issue a JWT, so it is made or read on first use. */
export function lazyJwtKey(store: Store, sealer: Sealer, clock: Clock): () => Promise<JwtKey> {
  let parsed: { text: string; key: JwtKey } | undefined;
  let reading: Promise<JwtKey> | undefined;
  let readAt = -Infinity;

  async function read(): Promise<JwtKey> {
    try {
      const text = await sharedSecret(store, sealer, JWT_SECRET, generateJwtSecret);
      // The same objects again, for which jose keeps the imported keys.
      if (parsed?.text !== text) parsed = { text, key: await parseJwtSecret(text) };
      return parsed.key;
    } catch (error) {
      reading = undefined;
      throw error;
    }
  }

  return () => {
    if (!reading || Math.abs(clock() - readAt) >= JWT_KEY_MAX_AGE) [readAt, reading] = [clock(), read()];
    return reading;
  };
}

export async function parseJwtSecret(text: string): Promise<JwtKey> {
  const privateJwk = JSON.parse(text) as JWK;
  const { kty, n, e } = privateJwk;
  const kid = await calculateJwkThumbprint(privateJwk);
  return { privateJwk, publicJwk: { kty, n, e, kid, alg: JWT_ALGORITHM, use: "sig" } };
}

export async function generateJwtSecret(): Promise<string> {
  const { privateKey } = await generateKeyPair(JWT_ALGORITHM, { extractable: true });
  return JSON.stringify(await exportJWK(privateKey));
}
