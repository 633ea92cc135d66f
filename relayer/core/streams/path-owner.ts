import { findAccount } from "../accounts/account";
import { invalidSession, type Session } from "../accounts/sessions";
import type { Context } from "../context";

/** Each user has an API of their own, which knows nobody else's tokens. */
export async function assertBelongsTo(ctx: Context, session: Session, username: string): Promise<void> {
  if ((await findAccount(ctx, "id", session.accountId))?.username !== username) throw invalidSession();
}
