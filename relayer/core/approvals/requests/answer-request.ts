import type { PublicKeyCredentialRequestOptionsJSON } from "@simplewebauthn/server";
import { SECOND } from "../../../common/clock";
import { Refusal } from "../../../common/errors";
import { audit } from "../../audit";
import type { ApprovalContext } from "../../chain-context";
import type { Context, Tx } from "../../context";
import { readActor, withActor } from "../../factors/actor";
import { pickFactor } from "../../factors/factor";
import { challengePasskey } from "../../factors/kinds/passkeys";
import type { Evidence } from "../../factors/prove";
import { sendChallenge } from "../../factors/send-challenge";
import { grantApprovals } from "../approve";
import { factorsThatApprove, walletToApprove } from "../policy";
import { openLink, type Link } from "./link";
import { batchIn, findRequest, stored, type ApprovalRequest } from "./request";

// What the confirmation page can do with a request.

/** What a passkey consents to: this request, and with it the chain, the wallet and every byte of every call. */
function subjectOf({ id, batch }: ApprovalRequest): string {
  return `approval ${id} ${batch}`;
}

/** Under the account's lock, it decides which of two answers is the one. */
async function assertPending(db: Pick<Context, "db">, now: number, { id }: ApprovalRequest): Promise<void> {
  const { state } = await findRequest(db, now, "id", id);
  if (state !== "pending") throw new Refusal("conflict", `This request has been ${state} already.`);
}

async function settle(
  tx: Tx,
  { id }: ApprovalRequest,
  outcome: Pick<ApprovalRequest, "state"> & Partial<Pick<ApprovalRequest, "granted" | "expiresAt">>,
): Promise<void> {
  await tx.db.updateTable("approvalRequests").set(outcome).where("id", "=", id).execute();
}

export async function challengeRequestPasskey(
  ctx: Context,
  link: Link,
): Promise<PublicKeyCredentialRequestOptionsJSON> {
  const { request, session } = await openLink(ctx, link);
  return challengePasskey(ctx, session, subjectOf(request), async (tx, actor) => {
    await assertPending(tx, tx.now, request);
    await walletToApprove(tx, actor, batchIn(request));
    return factorsThatApprove(tx, actor);
  });
}

/** For operators who let delivered codes approve. */
export async function sendRequestCode(ctx: Context, link: Link, factorId: number): Promise<void> {
  const { request, session } = await openLink(ctx, link);
  await assertPending(ctx, ctx.clock(), request);
  const factor = pickFactor(factorsThatApprove(ctx, await readActor(ctx, session)), factorId);
  await sendChallenge(ctx, session, factor.id);
}

/** Nothing is returned: the calldata goes to the session that asked. `evidenceFor` is given a passkey's subject. */
export async function confirmRequest(
  ctx: ApprovalContext,
  link: Link,
  evidenceFor: (subject: string) => Evidence,
): Promise<void> {
  const { request, session } = await openLink(ctx, link);
  const batch = batchIn(request);
  await grantApprovals(ctx, session, batch, evidenceFor(subjectOf(request)), {
    before: (tx) => assertPending(tx, tx.now, request),
    async after(tx, { account }, grant) {
      // The dapp can collect the approvals for as long as they last, however late they were confirmed.
      const expiresAt = tx.now + (batch.ttlSeconds ?? tx.settings.approvals.ttlSeconds) * SECOND;
      await settle(tx, request, { state: "confirmed", granted: stored(grant), expiresAt });
      await audit(tx, "request.confirmed", account, { requestId: request.id });
    },
  });
}

/** It only takes away, so the link is enough. */
export async function rejectRequest(ctx: Context, link: Link): Promise<void> {
  const { request, session } = await openLink(ctx, link);
  await withActor(ctx, session, async (tx, { account }) => {
    await assertPending(tx, tx.now, request);
    await settle(tx, request, { state: "rejected" });
    await audit(tx, "request.rejected", account, { requestId: request.id });
  });
}
