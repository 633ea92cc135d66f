import { Refusal } from "../../common/errors";
import { issueEnrolmentToken, issuePlatformToken, platformTokensOf } from "../accounts/operator-tokens";
import type { OpenedSession, Session } from "../accounts/sessions";
import type { Context } from "../context";
import { auditUser, readUser, signedBy, withUser, type Caller, type Target } from "./caller";

function assertEnabled({ user }: Target): void {
  if (user.state !== "enabled") throw new Refusal("conflict", "The user is disabled.", { reason: "disabled" });
}

export function createPlatformToken(ctx: Context, caller: Caller, userId: string): Promise<OpenedSession> {
  return withUser(ctx, caller, "controlUsers", userId, (tx, target) => {
    assertEnabled(target);
    return issuePlatformToken(tx, target.user, signedBy(target.admin));
  });
}

export async function listPlatformTokens(ctx: Context, caller: Caller, userId: string): Promise<Session[]> {
  return platformTokensOf(ctx, (await readUser(ctx, caller, userId)).user);
}

export function revokePlatformToken(ctx: Context, caller: Caller, userId: string, tokenId: string): Promise<void> {
  return withUser(ctx, caller, "controlUsers", userId, async (tx, target) => {
    const { numDeletedRows } = await tx.db
      .deleteFrom("sessions")
      .where("id", "=", tokenId)
      .where("accountId", "=", target.user.id)
      .where("method", "=", "platform")
      .executeTakeFirstOrThrow();
    if (numDeletedRows === 0n) throw new Refusal("not_found", "The user has no such token.");
    await auditUser(tx, "token.revoked", target, { tokenId });
  });
}

export function createEnrolmentToken(
  ctx: Context,
  caller: Caller,
  userId: string,
): Promise<{ token: string; expiresAt: number }> {
  return withUser(ctx, caller, "controlUsers", userId, (tx, target) => {
    assertEnabled(target);
    return issueEnrolmentToken(tx, target.user, signedBy(target.admin));
  });
}
