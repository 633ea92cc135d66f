import { Refusal } from "../../common/errors";
import { findAccount, lockAccount, recordOnAccount, updateAccount, type Account } from "../accounts/account";
import { beforeContactChange } from "../accounts/notices/contacts";
import { dropTickets } from "../accounts/tickets";
import { hasInvitedAddress, hasUnprovedAddress } from "../accounts/unproved-address";
import { audit } from "../audit";
import { readmitKeysIfLockedOut } from "../changes/ways-in";
import type { Tx } from "../context";
import { signedBy } from "./caller";
import { isAdmin, reaches, type Admin } from "./permissions";

// An invitation never adopts an account. Admins can set passwords, so adopting a confirmed one would hand it over
// without its owner's consent; and the credentials of an unconfirmed one may be anybody's.

/** An address that an organisation wants for a new account. */
export interface WantedAddress {
  email: string;
  organisationId: number;
}

/** Who has each of some addresses, and who has left one without strong proof and may undo that. */
export interface Claims {
  holders: Map<string | null, Account>;
  formerHolders: Map<string | null, { id: string; organisationId: number | null; unproved: string | null }>;
}

export function awaitsInvitation(account: Account): boolean {
  return !account.emailConfirmed && hasInvitedAddress(account);
}

export function addressTaken(): Refusal {
  return new Refusal("already_exists", "This address is already registered.", { field: "email" });
}

export async function claimsOn({ db, now }: Pick<Tx, "db" | "now">, emails: string[]): Promise<Claims> {
  const holders = await db.selectFrom("accounts").selectAll().where("email", "in", emails).execute();
  const formerHolders = await db
    .selectFrom("accounts")
    .leftJoin("unprovedAddresses", "accountId", "id")
    .select(["id", "earlierEmail", "organisationId", "unprovedAddresses.email as unproved"])
    .where("earlierEmail", "in", emails)
    .where("earlierEmailUntil", ">", now)
    .execute();
  return {
    holders: new Map(holders.map((holder) => [holder.email, holder])),
    formerHolders: new Map(formerHolders.map((holder) => [holder.earlierEmail, holder])),
  };
}

/** The organisation's own admins hand out its addresses anyway, and a weaker one must not lock a stronger one out. */
function yieldsTo(holder: Account, organisationId: number): boolean {
  return hasUnprovedAddress(holder) && !(isAdmin(holder) && reaches(holder, organisationId));
}

/**
 * Why the address cannot go to a new account, if it cannot. One that an undo may restore is kept only for a member who
 * had proved it: anyone else could renew such a claim for ever.
 */
export function obstacleTo(
  { email, organisationId }: WantedAddress,
  { holders, formerHolders }: Claims,
): { existing: Account } | { refusal: Refusal } | undefined {
  const holder = holders.get(email);
  if (holder && !yieldsTo(holder, organisationId)) {
    return holder.organisationId === organisationId ? { existing: holder } : { refusal: addressTaken() };
  }
  const former = formerHolders.get(email);
  const isKept = former?.organisationId === organisationId && former.unproved !== email;
  return isKept ? { refusal: addressTaken() } : undefined;
}

/** Ends the claims on addresses that have no obstacle. Their accounts keep all else. */
export async function releaseAddresses(tx: Tx, admin: Admin, wanted: WantedAddress[], claims: Claims): Promise<void> {
  const isFree = async (address: string): Promise<boolean> =>
    !wanted.some(({ email }) => email === address) && !(await findAccount(tx, "email", address));

  for (const { email, organisationId } of wanted) {
    const former = claims.formerHolders.get(email);
    if (former) await recordOnAccount(tx, await lockAccount(tx, former.id), { earlierEmailUntil: null });

    const holder = claims.holders.get(email);
    const account = holder && (await lockAccount(tx, holder.id));
    if (account?.email !== email) continue;
    if (!yieldsTo(account, organisationId)) throw addressTaken();
    const { invitedEmail, enrolledAt } = account;
    // An admin must not be able to silence the notices of a guarded account.
    if (enrolledAt !== null) await beforeContactChange(tx, account, "mail", { strong: false });
    await updateAccount(tx, account, { email: invitedEmail && (await isFree(invitedEmail)) ? invitedEmail : null });
    await dropTickets(tx, account, "email_confirmation", "password_reset");
    await audit(tx, "email.released", account, signedBy(admin));
    await readmitKeysIfLockedOut(tx, account);
  }
}

/** The same for one address, which is refused if it has an obstacle. */
export async function takeAddress(tx: Tx, admin: Admin, wanted: WantedAddress): Promise<void> {
  const claims = await claimsOn(tx, [wanted.email]);
  if (obstacleTo(wanted, claims)) throw addressTaken();
  await releaseAddresses(tx, admin, [wanted], claims);
}
