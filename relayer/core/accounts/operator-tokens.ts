import { DAY } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { audit, type AuditDetails } from "../audit";
import type { Context, Tx } from "../context";
import type { Account } from "./account";
import { assertUsable, organisationOf } from "./organisation";
import { insertSession, type OpenedSession, type Session } from "./sessions";
import { issueTicket } from "./tickets";

// The caller has decided that these may be issued: it is the operator's command line, or an admin.

const PLATFORM_TOKEN_LIFETIME = 3650 * DAY;

/** Newest first. */
export function platformTokensOf({ db }: Pick<Context, "db">, { id }: Account): Promise<Session[]> {
  return db
    .selectFrom("sessions")
    .selectAll()
    .where("accountId", "=", id)
    .where("method", "=", "platform")
    .orderBy("createdAt", "desc")
    .execute();
}

/** A platform's standing access to one user. It is a first factor, and lasts until it is revoked. */
export async function issuePlatformToken(tx: Tx, account: Account, details: AuditDetails = {}): Promise<OpenedSession> {
  assertUsable(account, await organisationOf(tx, account));
  if ((await platformTokensOf(tx, account)).length >= tx.settings.limits.platformTokensPerAccount) {
    throw new Refusal(
      "conflict",
      "This user has as many tokens as limits.platformTokensPerAccount allows. Revoke one.",
    );
  }
  const opened = await insertSession(tx, account, { method: "platform", expiresAt: tx.now + PLATFORM_TOKEN_LIFETIME });
  await audit(tx, "token.created", account, { ...details, tokenId: opened.session.id });
  return opened;
}

/** Lets someone who has the first factor and has lost every other enrol again. The wallets go on hold when they do. */
export async function issueEnrolmentToken(
  tx: Tx,
  account: Account,
  details: AuditDetails = {},
): Promise<{ token: string; expiresAt: number }> {
  assertUsable(account, await organisationOf(tx, account));
  await audit(tx, "enrolment_token.created", account, details);
  return issueTicket(tx, account, "enrolment");
}
