import { DAY } from "../../common/clock";
import { audit, type AuditDetails } from "../audit";
import type { Tx } from "../context";
import type { Account } from "./account";
import { assertUsable, organisationOf } from "./organisation";
import { insertSession, type OpenedSession } from "./sessions";
import { issueTicket } from "./tickets";

// The caller has decided that these may be issued: it is the operator's command line, or an admin.

const PLATFORM_TOKEN_LIFETIME = 3650 * DAY;

/** A platform's standing access to one user. It is a first factor, and lasts until it is revoked. */
export async function issuePlatformToken(tx: Tx, account: Account, details: AuditDetails = {}): Promise<OpenedSession> {
  assertUsable(account, await organisationOf(tx, account));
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
