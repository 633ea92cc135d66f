import { signJwt } from "../accounts/jwt";
import type { Session } from "../accounts/sessions";
import type { Context } from "../context";
import { readVerifiedActor } from "../factors/authority";

/** Applications take a JWT for a finished login, so a session that has dropped to first-factor level gets none. */
export async function issueJwt(ctx: Context, session: Session): Promise<string> {
  const { account } = await readVerifiedActor(ctx, session);
  return signJwt(ctx, session, account);
}
