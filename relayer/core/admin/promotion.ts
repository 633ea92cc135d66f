import { findAccount, type Account } from "../accounts/account";
import { mailResetLink } from "../accounts/password-reset";
import { setPassword } from "../accounts/passwords";
import type { Tx } from "../context";
import { auditUser, type Target } from "./caller";
import { covers, isAdmin, rightsOf, type Rights } from "./permissions";

const SETS_PASSWORD = ["admin.created", "password.assigned", "password.changed", "password.set"];

function latestOf({ db }: Tx, user: Account, actions: string[]) {
  const entries = db.selectFrom("auditLog").selectAll().where("accountId", "=", user.id).where("action", "in", actions);
  return entries.orderBy("id", "desc").limit(1).executeTakeFirst();
}

/** The rights of the admin who may have chosen the password. The audit log knows, for passwords of any age. */
async function rightsOfSetter(tx: Tx, user: Account): Promise<Rights | undefined> {
  let entry = await latestOf(tx, user, SETS_PASSWORD);
  // A registration token is shown to the admin who makes it.
  if (entry && (JSON.parse(entry.details) as { by?: string }).by === "registration") {
    entry = await latestOf(tx, user, ["registration_token.created"]);
  }
  const setter = entry?.actorId && (await findAccount(tx, "id", entry.actorId));
  return setter ? rightsOf(setter) : undefined;
}

/** An admin who knows a user's password would gain whatever rights that user is given. She gets a link in its place. */
export async function dropWeakerAdminsPassword(tx: Tx, target: Target, granted: Rights): Promise<void> {
  const { user } = target;
  if (user.passwordHash === null || !isAdmin(granted) || covers(rightsOf(user), granted)) return;
  const setter = await rightsOfSetter(tx, user);
  if (!setter || covers(setter, granted)) return;
  await setPassword(tx, user, { hash: null });
  await auditUser(tx, "password.removed", target, { cause: "promotion" });
  if (tx.canMail && user.email && user.state === "enabled") await mailResetLink(tx, user, user.email);
}
