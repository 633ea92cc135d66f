import type { Tx } from "../context";
import type { Account } from "./account";
import type { Session } from "./sessions";
import { dropTickets } from "./tickets";

export const NO_PROOF = { verified: 0, provedAt: null, provedWith: null, strongAt: null, mayRecover: 0 } as const;

/** Drops the account's sessions, but for `kept`, to first-factor level. */
export async function demoteSessions(tx: Tx, account: Account, kept?: Session): Promise<void> {
  await tx.db
    .updateTable("sessions")
    .set({ ...NO_PROOF, deviceId: null })
    .where("accountId", "=", account.id)
    .where("id", "!=", kept?.id ?? "")
    .execute();
}

/**
 * Changing or removing a credential ends trusted devices, the other sessions and what those had begun.
 * A platform's token is the operator's to revoke, so it only loses what it had proved.
 */
export async function afterCredentialChange(tx: Tx, account: Account, kept?: Session): Promise<void> {
  const keptId = kept?.id ?? "";
  await tx.db.deleteFrom("devices").where("accountId", "=", account.id).execute();
  await tx.db
    .deleteFrom("sessions")
    .where("accountId", "=", account.id)
    .where("id", "!=", keptId)
    .where("method", "!=", "platform")
    .execute();
  await demoteSessions(tx, account, kept);
  await tx.db
    .deleteFrom("approvalRequests")
    .where("accountId", "=", account.id)
    .where("state", "=", "pending")
    .where("sessionId", "!=", keptId)
    .execute();
  await tx.db
    .deleteFrom("factors")
    .where("accountId", "=", account.id)
    .where("state", "in", ["pending", "recovery"])
    .where("sessionId", "!=", keptId)
    .execute();
  await dropTickets(tx, account, "wallet_transfer");
}

/** Leaves no way in but a new login: for disabling an account and for undoing a hold. */
export async function revokeEverything(tx: Tx, account: Account): Promise<void> {
  await afterCredentialChange(tx, account);
  await tx.db.deleteFrom("sessions").where("accountId", "=", account.id).execute();
  await tx.db.deleteFrom("tickets").where("accountId", "=", account.id).execute();
}
