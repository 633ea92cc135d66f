import { randomUUID } from "node:crypto";
import { SECOND, secondsUntil } from "../../../common/clock";
import { Refusal } from "../../../common/errors";
import { randomToken } from "../../../store/secrets";
import type { Session } from "../../accounts/sessions";
import { portalLink } from "../../accounts/tickets";
import { audit } from "../../audit";
import { spend } from "../../caps";
import { chainOf, type ApprovalContext } from "../../chain-context";
import type { Context, Tx } from "../../context";
import { withActor, type Actor } from "../../factors/actor";
import { signGrant, type SignedApproval } from "../approve";
import { assertAllowed, factorsThatApprove, walletToApprove, type CallBatch } from "../policy";
import { batchIn, findRequest, grantIn, noSuchRequest, stored, type ApprovalRequest } from "./request";

// What the session that makes a request can do with it: wait for the calldata, or withdraw it.

/** `origin` is the request's `Origin` header. What would be refused on the page is refused here already. */
export function createRequest(
  ctx: ApprovalContext,
  session: Session,
  batch: CallBatch,
  { origin, ip }: { origin: string | undefined; ip: string },
): Promise<{ id: string; url: string; expiresAt: number }> {
  assertAllowed(ctx.settings, chainOf(ctx, batch.chainId).settings, batch);
  return withActor(ctx, session, async (tx, actor) => {
    await walletToApprove(tx, actor, batch);
    factorsThatApprove(tx, actor);
    await assertRoomForRequest(tx, actor, ip);
    const token = randomToken();
    const request: ApprovalRequest = {
      id: randomUUID(),
      tokenHash: tx.hash("approval-request", token),
      accountId: session.accountId,
      sessionId: session.id,
      origin: webOrigin(origin),
      batch: stored(batch),
      state: "pending",
      granted: null,
      expiresAt: tx.now + tx.settings.approvals.requestTtlSeconds * SECOND,
    };
    await tx.db.insertInto("approvalRequests").values(request).execute();
    await audit(tx, "request.created", actor.account, { requestId: request.id, origin: request.origin });
    return { id: request.id, url: portalLink(tx, "confirm", token), expiresAt: request.expiresAt };
  });
}

/** Only what a browser would send, so that the header cannot put a sentence of the caller's on the page. */
function webOrigin(header = ""): string | null {
  const isOrigin = /^https?:\/\/[\w.:[\]-]{1,260}$/.test(header) && URL.canParse(header);
  return isOrigin ? new URL(header).origin : null;
}

/**
 * The owner's dapp has a session no stronger than a thief's, so nothing tells their requests apart. Each session therefore
 * has a share that no other can fill, and only what exceeds it comes out of the account's. No request ever makes way.
 * Sessions cost nothing, so their shares are bounded by address, which the thief cannot use up for the owner.
 */
async function assertRoomForRequest(tx: Tx, { account, session }: Actor, ip: string): Promise<void> {
  await tx.db
    .deleteFrom("approvalRequests")
    .where("accountId", "=", account.id)
    .where("expiresAt", "<=", tx.now)
    .execute();
  const unconfirmed = await tx.db
    .selectFrom("approvalRequests")
    .innerJoin("sessions", "sessions.id", "approvalRequests.sessionId")
    .select(["approvalRequests.expiresAt", "sessionId"])
    .where("approvalRequests.accountId", "=", account.id)
    .where("state", "!=", "confirmed")
    .where("sessions.verified", "=", session.verified)
    .execute();
  const { approvalRequestsPerAccount: perAccount, approvalRequestsPerSession: perSession } = tx.settings.limits;
  const own = unconfirmed.filter(({ sessionId }) => sessionId === session.id);
  const roomAt = Math.min(fewerAt(own, Math.min(perSession, perAccount)), fewerAt(unconfirmed, perAccount));
  if (unconfirmed.length >= perAccount && roomAt <= tx.now && tx.settings.limits.requestsPerMinutePerIp > 0) {
    await spend(tx, ["extraRequestsPerHourPerIp", `${account.id} ${session.verified} ${ip}`]);
  }
  if (roomAt <= tx.now) return;
  throw new Refusal(
    "rate_limited",
    "The limits limits.approvalRequestsPerSession and limits.approvalRequestsPerAccount have been reached. Try again later.",
    { retryAfterSeconds: secondsUntil(roomAt, tx.now) },
  );
}

/** From when fewer than `limit` of these requests are left. */
function fewerAt(requests: { expiresAt: number }[], limit: number): number {
  const lastFirst = requests.map(({ expiresAt }) => expiresAt).sort((one, other) => other - one);
  return lastFirst[limit - 1] ?? 0;
}

async function ownRequest(
  db: Pick<Context, "db">,
  now: number,
  session: Session,
  id: string,
): Promise<ApprovalRequest> {
  const request = await findRequest(db, now, "id", id);
  if (request.sessionId !== session.id) throw noSuchRequest();
  return request;
}

/** The calldata is signed here, so none is stored, and asking again after a lost reply gives the same nonces. */
export async function collectRequest(
  ctx: ApprovalContext,
  session: Session,
  id: string,
): Promise<{ state: ApprovalRequest["state"]; expiresAt: number; approvals?: SignedApproval[] }> {
  const request = await ownRequest(ctx, ctx.clock(), session, id);
  const grant = grantIn(request);
  const approvals = grant && (await signGrant(ctx, batchIn(request), grant));
  return { state: request.state, expiresAt: request.expiresAt, approvals };
}

export function withdrawRequest(ctx: Context, session: Session, id: string): Promise<void> {
  return withActor(ctx, session, async (tx, { account }) => {
    const { state } = await ownRequest(tx, tx.now, session, id);
    if (state !== "pending") throw new Refusal("conflict", `This request has been ${state} already.`);
    await tx.db.deleteFrom("approvalRequests").where("id", "=", id).execute();
    await audit(tx, "request.withdrawn", account, { requestId: id });
  });
}
