import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK } from "jose";
import type { Sealer } from "../store/sealer";
import { sharedSecret } from "../store/secrets";
import type { Store } from "../store/store";

export const JWT_ALGORITHM = "RS256";

export interface JwtKey {
  privateJwk: JWK;
  publicJwk: JWK;
}

/** Making an RSA key is slow, and many relayers never issue a JWT, so it is made or read on first use. */
export function lazyJwtKey(store: Store, sealer: Sealer): () => Promise<JwtKey> {
  let key: Promise<JwtKey> | undefined;
  return () =>
    (key ??= loadKey(store, sealer).catch((error: unknown) => {
      key = undefined;
      throw error;
    }));
}

async function loadKey(store: Store, sealer: Sealer): Promise<JwtKey> {
  const privateJwk = JSON.parse(await sharedSecret(store, sealer, "jwt", generateKey)) as JWK;
  const { kty, n, e } = privateJwk;
  const kid = await calculateJwkThumbprint(privateJwk);
  return { privateJwk, publicJwk: { kty, n, e, kid, alg: JWT_ALGORITHM, use: "sig" } };
}

async function generateKey(): Promise<string> {
  const { privateKey } = await generateKeyPair(JWT_ALGORITHM, { extractable: true });
  return JSON.stringify(await exportJWK(privateKey));
}
