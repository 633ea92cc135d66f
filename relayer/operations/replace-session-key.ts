import { audit } from "../core/audit";
import { transact, type Context } from "../core/context";
import { generateJwtSecret, JWT_SECRET, parseJwtSecret } from "../core/jwt-key";
import { SEALED } from "../store/sealer";

/** The old key gets no grace, since a key is replaced when it may have leaked. Returns the new one's `kid`. */
export async function replaceSessionKey(ctx: Context): Promise<string> {
  const secret = await generateJwtSecret();
  const kid = String((await parseJwtSecret(secret)).publicJwk.kid);
  await transact(ctx, async (tx) => {
    const value = tx.sealer.seal(secret, SEALED.secrets.binding({ id: JWT_SECRET }));
    await tx.db
      .insertInto("secrets")
      .values({ id: JWT_SECRET, value })
      .onConflict((conflict) => conflict.column("id").doUpdateSet({ value }))
      .execute();
    await audit(tx, "keys.session_key_replaced", {}, { kid });
  });
  return kid;
}
