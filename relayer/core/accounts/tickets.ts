import type { Selectable } from "kysely";
import { DAY, HOUR, MINUTE, SECOND } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { randomToken } from "../../store/secrets";
import type { Tables } from "../../store/tables";
import type { Context, Tx } from "../context";
import type { Account } from "./account";

/** A token that allows one thing for one account, and mostly travels in a link. */
export type Ticket = Selectable<Tables["tickets"]>;
export type Purpose = Ticket["purpose"];

const LIFETIMES: Record<Exclude<Purpose, "mfa_activation">, number> = {
  password_reset: HOUR,
  invitation: 14 * DAY,
  registration: 14 * DAY,
  email_confirmation: DAY,
  enrolment: DAY,
  wallet_transfer: 10 * MINUTE,
};

function lifetimeOf({ settings }: Tx, purpose: Purpose): number {
  return purpose === "mfa_activation" ? settings.services.mfa.sessions.ttlSeconds * SECOND : LIFETIMES[purpose];
}

/** A ticket that is not stored yet, for callers that insert many at once. */
export function draftTicket(
  tx: Tx,
  accountId: string,
  purpose: Purpose,
  subject: string | null,
): { token: string; ticket: Ticket } {
  const token = randomToken();
  const expiresAt = tx.now + lifetimeOf(tx, purpose);
  return { token, ticket: { tokenHash: tx.hash("ticket", token), accountId, purpose, subject, expiresAt } };
}

export async function issueTicket(
  tx: Tx,
  account: Account,
  purpose: Purpose,
  subject: string | null = null,
): Promise<{ token: string; expiresAt: number }> {
  const { token, ticket } = draftTicket(tx, account.id, purpose, subject);
  await tx.db.insertInto("tickets").values(ticket).execute();
  return { token, expiresAt: ticket.expiresAt };
}

export function invalidTicket(): Refusal {
  return new Refusal("invalid_credentials", "This link or token is wrong, used or expired. Ask for a new one.", {
    reason: "invalid_ticket",
  });
}

/** To spend the ticket, read it under its account's lock and then call {@link dropTickets}. */
export async function readTicket(
  { db, hash }: Pick<Context, "db" | "hash">,
  now: number,
  token: string,
  ...purposes: Purpose[]
): Promise<Ticket> {
  const tokenHash = hash("ticket", token);
  const ticket = await db.selectFrom("tickets").selectAll().where("tokenHash", "=", tokenHash).executeTakeFirst();
  if (!ticket || ticket.expiresAt <= now || !purposes.includes(ticket.purpose)) throw invalidTicket();
  return ticket;
}

export async function dropTickets(tx: Tx, account: Pick<Account, "id">, ...purposes: Purpose[]): Promise<void> {
  await tx.db.deleteFrom("tickets").where("accountId", "=", account.id).where("purpose", "in", purposes).execute();
}

/** The token rides in the fragment, which browsers send to no server and put in no `Referer`. */
export function portalLink({ settings }: Pick<Tx, "settings">, page: string, token?: string): string {
  return `${settings.http.publicUrl}/portal/#/${page}${token ? `?token=${token}` : ""}`;
}
