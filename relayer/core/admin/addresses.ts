import { Refusal } from "../../common/errors";
import { findAccount, lockAccount, updateAccount, type Account } from "../accounts/account";
import { dropTickets } from "../accounts/tickets";
import { audit } from "../audit";
import type { Tx } from "../context";
import { signedBy } from "./caller";
import { isAdmin, type Admin } from "./permissions";

// An invitation never adopts an account. Admins can set passwords, so adopting a confirmed one would hand it over
// without its owner's consent; and the credentials of an unconfirmed one may be anybody's.

/** Whether an admin gave the account the address that it has. */
export function hasInvitedAddress({ email, invitedEmail }: Account): boolean {
  return email !== null && email === invitedEmail;
}

export function awaitsInvitation(account: Account): boolean {
  return !account.emailConfirmed && hasInvitedAddress(account);
}

/** Someone typed the address in and never showed that they read it. An admin's address is not for others to take. */
export function merelyClaimsAddress(account: Account): boolean {
  return !account.emailConfirmed && !hasInvitedAddress(account) && !isAdmin(account);
}

/**
 * The organisations of accounts that left these addresses without strong proof, and may undo that. Such an address is
 * kept for a member; an outsider could use the same means to block an invitation for ever.
 */
export async function formerHoldersOf(tx: Tx, emails: string[]): Promise<Map<string | null, number | null>> {
  const holders = await tx.db
    .selectFrom("accounts")
    .select(["earlierEmail", "organisationId"])
    .where("earlierEmail", "in", emails)
    .where("earlierEmailUntil", ">", tx.now)
    .execute();
  return new Map(holders.map(({ earlierEmail, organisationId }) => [earlierEmail, organisationId]));
}

export function addressTaken(): Refusal {
  return new Refusal("already_exists", "This address is already registered.", { field: "email" });
}

/** Takes an address from the account that merely claims it. That account keeps all else. */
export async function releaseAddress(tx: Tx, admin: Admin, holder: Account): Promise<void> {
  const account = await lockAccount(tx, holder.id);
  if (account.email !== holder.email) return;
  if (!merelyClaimsAddress(account)) throw addressTaken();
  const { invitedEmail } = account;
  const canGoBack = invitedEmail !== null && !(await findAccount(tx, "email", invitedEmail));
  await updateAccount(tx, account, { email: canGoBack ? invitedEmail : null });
  await dropTickets(tx, account, "email_confirmation", "password_reset");
  await audit(tx, "email.released", account, signedBy(admin));
}
