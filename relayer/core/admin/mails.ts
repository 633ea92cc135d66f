import type { Mail } from "../../delivery/mailer";
import type { Account } from "../accounts/account";
import { draftTicket, dropTickets, portalLink } from "../accounts/tickets";
import { spend } from "../caps";
import type { Tx } from "../context";
import { assertCanMail, queueMail } from "../outbox";
import type { Target } from "./caller";
import type { Admin } from "./permissions";

function mailTo(tx: Tx, user: Account, subject: string, body: string): Mail {
  const name = `${user.firstName} ${user.lastName}`.trim();
  return {
    to: user.email ?? "",
    subject: `${tx.settings.totp.issuer}: ${subject}`,
    text: `${name ? `Hello ${name},` : "Hello,"}\n\n${body}`,
  };
}

/** Teamwire's invitation cannot leave its mail out, so there the mail waits in the outbox for a server to be set. */
export function assertCanInvite(tx: Pick<Tx, "canMail">, { via }: Admin): void {
  if (via !== "teamwire") assertCanMail(tx);
}

export async function mailInvitations(
  tx: Tx,
  admin: Admin,
  users: Account[],
  options?: { bulk: boolean },
): Promise<void> {
  if (users.length === 0) return;
  assertCanInvite(tx, admin);
  const drafts = users.map((user) => ({ user, ...draftTicket(tx, user.id, "invitation", user.email) }));
  await tx.db
    .insertInto("tickets")
    .values(drafts.map(({ ticket }) => ticket))
    .execute();
  const mails = drafts.map(({ user, token, ticket }) => {
    const body =
      `Your organisation has made an account for you. To choose its password, open this link before ` +
      `${new Date(ticket.expiresAt).toUTCString()}:\n\n${portalLink(tx, "set-password", token)}`;
    return mailTo(tx, user, "you are invited", body);
  });
  await queueMail(tx, mails, options);
}

/** The earlier link stops working. */
export async function mailInvitationAgain(tx: Tx, { admin, user }: Target): Promise<void> {
  await spend(tx, ["mailsPerAddressPerHour", user.email ?? ""]);
  await dropTickets(tx, user, "invitation");
  await mailInvitations(tx, admin, [user]);
}

export async function mailWelcomes(tx: Tx, users: Account[], options?: { bulk: boolean }): Promise<void> {
  if (!tx.canMail) return;
  const body =
    "Welcome. Once you have a password, sign in and add a second factor, so that the password alone is not enough " +
    `to use your account:\n\n${portalLink(tx, "")}`;
  const mails = users.map((user) => mailTo(tx, user, "welcome", body));
  await queueMail(tx, mails, options);
}

export async function mailOneTimePassword(tx: Tx, user: Account, password: string): Promise<void> {
  assertCanMail(tx);
  await spend(tx, ["mailsPerAddressPerHour", user.email ?? ""]);
  const body = `An admin has given you a password that works once:\n\n${password}\n\nSign in at ${portalLink(tx, "")}`;
  await queueMail(tx, [mailTo(tx, user, "your one-time password", body)]);
}
