import { Refusal } from "../../common/errors";
import type { Account } from "../accounts/account";
import { contactsOf, keepContacts } from "../accounts/notices/contacts";
import { tell } from "../accounts/notices/notify";
import type { Session } from "../accounts/sessions";
import { createSuccessor, walletsOf } from "../accounts/wallets";
import { audit, type AuditDetails } from "../audit";
import type { Context, Tx } from "../context";
import { withActor } from "../factors/actor";
import type { Authority } from "../factors/authority";
import { factorsOf, isDelivered, isEarlier, labelOf, sealSecret, secretOf, updateFactor } from "../factors/factor";
import { authoriseLastingChange } from "../factors/resets";
import { readmitKeysIfLockedOut } from "./ways-in";

/**
 * Erases the account, and through `on delete cascade` all that it owns. A row with no personal data stays, so that
 * admins' lists can show the deletion. The caller has decided that it is allowed.
 */
export async function deleteAccount(
  tx: Tx,
  account: Account,
  details: AuditDetails = {},
  { strong }: Authority = { strong: false },
): Promise<void> {
  const { id, organisationId, createdAt } = account;
  if (account.enrolledAt !== null) {
    await tell(tx, account, "account.deleted", {});
    if ((await walletsOf(tx, id)).length > 0) await handOverWallets(tx, account, { strong });
  }
  await tx.db.deleteFrom("wallets").where("accountId", "=", id).execute();
  await tx.db.deleteFrom("accounts").where("id", "=", id).execute();
  await tx.db
    .insertInto("accounts")
    .values({ id, state: "deleted", organisationId, createdAt, updatedAt: tx.now })
    .execute();
  await audit(tx, "account.deleted", account, details);
}

/**
 * Guarded wallets outlive the account, along with the earlier factors that let their owner enrol again. Her contacts
 * do too, unless she has deleted it herself with strong proof: the wallets' notices must still reach her.
 */
async function handOverWallets(tx: Tx, account: Account, { strong }: Authority): Promise<void> {
  const successor = await createSuccessor(tx, account);
  const accountId = successor.id;
  if (!strong) await keepContacts(tx, successor, await contactsOf(tx, account));
  await tx.db.updateTable("wallets").set({ accountId }).where("accountId", "=", account.id).execute();
  for (const factor of await factorsOf(tx, account.id, tx.now)) {
    if (!isEarlier(factor, tx.now) || isDelivered(factor)) continue;
    const secret = factor.secret && sealSecret(tx, { id: factor.id, accountId }, secretOf(tx, factor));
    await updateFactor(tx, factor, { accountId, secret, state: "retired", nickname: labelOf(factor), expiresAt: null });
  }
  if (!strong) await readmitKeysIfLockedOut(tx, successor);
}

export function deleteOwnAccount(ctx: Context, session: Session): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    const authority = await authoriseLastingChange(tx, actor);
    if (actor.account.organisationId !== null) {
      throw new Refusal("forbidden", "An account in an organisation is deleted by that organisation's admins.");
    }
    await deleteAccount(tx, actor.account, {}, authority);
  });
}
