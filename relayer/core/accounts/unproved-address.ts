import type { Tx } from "../context";
import type { Account } from "./account";

/** Whether an admin gave the account the address that it has. */
export function hasInvitedAddress({ email, invitedEmail }: Account): boolean {
  return email !== null && email === invitedEmail;
}

/** Someone typed the address in and never showed that they read it. */
export function hasUnprovedAddress(account: Account): boolean {
  return !account.emailConfirmed && !hasInvitedAddress(account);
}

/** Call before the account's address becomes its earlier one, which forgets whether it was confirmed. */
export async function beforeAddressIsKept({ db }: Tx, account: Account): Promise<void> {
  const { id: accountId, email } = account;
  await db.deleteFrom("unprovedAddresses").where("accountId", "=", accountId).execute();
  if (email === null || !hasUnprovedAddress(account)) return;
  await db.insertInto("unprovedAddresses").values({ accountId, email }).execute();
}
