import { Refusal } from "../../common/errors";
import { assertIdentifiersFree, earlierEmailOf, updateAccount, type Account } from "../accounts/account";
import { beforeContactChange } from "../accounts/notices/contacts";
import { tell } from "../accounts/notices/notify";
import { afterCredentialChange } from "../accounts/revocation";
import type { Session } from "../accounts/sessions";
import { dropTickets, invalidTicket, issueTicket, portalLink, readTicket } from "../accounts/tickets";
import { beforeAddressIsKept } from "../accounts/unproved-address";
import { audit } from "../audit";
import { spend, trySpend } from "../caps";
import type { Context, Tx } from "../context";
import { withActor, type Actor } from "../factors/actor";
import { assertVerified, type Leniency } from "../factors/authority";
import { holdEnd, holdOf } from "../factors/holds";
import { authoriseLastingChange } from "../factors/resets";
import { assertCanMail, queueMail } from "../outbox";

/** The new address applies at once, unconfirmed. Without strong proof the old one is kept for notices and an undo. */
export async function changeEmail(tx: Tx, actor: Actor, email: string, leniency?: Leniency): Promise<void> {
  const { account, session } = actor;
  const { strong } = await authoriseLastingChange(tx, actor, leniency);
  const previous = account.email;
  if (email === previous) return;
  await assertIdentifiersFree(tx, { email }, account);
  await spend(tx, ["emailChangesPerHour", `${account.id} ${strong}`]);
  if (previous !== null || account.enrolledAt !== null) await tell(tx, account, "email.changed", {});
  await beforeContactChange(tx, account, "mail", { strong });
  const earlierEmail = strong ? null : (earlierEmailOf(account, tx.now) ?? previous);
  const earlierEmailUntil = earlierEmail === null ? null : Math.max(holdEnd(tx), holdOf(account, tx.now) ?? 0);
  if (!strong && earlierEmailOf(account, tx.now) === null) await beforeAddressIsKept(tx, account);
  await updateAccount(tx, account, { email, emailConfirmed: 0, earlierEmail, earlierEmailUntil });
  if (previous !== null) await afterCredentialChange(tx, account, session);
  await audit(tx, "email.changed", account, { strong });
  await mailConfirmationLink(tx, account);
}

/** Returns whether a mail was queued. */
export async function mailConfirmationLink(tx: Tx, account: Account): Promise<boolean> {
  const { email } = account;
  if (email === null || !tx.canMail || !(await trySpend(tx, ["mailsPerAddressPerHour", email]))) return false;
  const { token } = await issueTicket(tx, account, "email_confirmation", email);
  const text =
    `To confirm this address, open the link within a day and sign in:\n\n${portalLink(tx, "confirm-email", token)}\n\n` +
    "If you did not give this address, ignore this mail.";
  await queueMail(tx, [{ to: email, subject: `${tx.settings.totp.issuer}: confirm your email address`, text }]);
  return true;
}

export function resendConfirmationLink(ctx: Context, session: Session): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    assertVerified(actor);
    assertCanMail(tx);
    const { account } = actor;
    if (account.email === null || account.emailConfirmed)
      throw new Refusal("conflict", "There is no address to confirm.");
    if (await mailConfirmationLink(tx, account)) return;
    throw new Refusal("rate_limited", "The limit limits.mailsPerAddressPerHour has been reached.", {
      retryAfterSeconds: 3600,
    });
  });
}

/** Takes the account's session as well as the link: a click by the address's owner must not vouch for a squatter. */
export function confirmEmail(ctx: Context, session: Session, token: string): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    assertVerified(actor);
    const { account } = actor;
    const ticket = await readTicket(tx, tx.now, token, "email_confirmation");
    if (ticket.accountId !== account.id || ticket.subject !== account.email) throw invalidTicket();
    await dropTickets(tx, account, "email_confirmation");
    await updateAccount(tx, account, { emailConfirmed: 1 });
    await audit(tx, "email.confirmed", account);
  });
}
