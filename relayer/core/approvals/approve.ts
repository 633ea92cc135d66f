import type { Approval } from "../../../sdk/protocol/approval";
import { toSeconds } from "../../common/clock";
import { keccakOfHex } from "../../common/keccak";
import { prepareInsert } from "../../store/prepare";
import type { Session } from "../accounts/sessions";
import { findWallet, isProvedOn, recordWalletProof, type Wallet } from "../accounts/wallets";
import { audit } from "../audit";
import { chainOf, type ApprovalContext } from "../chain-context";
import type { Tx } from "../context";
import type { Actor } from "../factors/actor";
import type { Factor } from "../factors/factor";
import { prove, type Evidence } from "../factors/prove";
import { keepCalls } from "./history";
import { admitWallet, assertAllowed, assertNeedsNoConfirmation, factorsThatApprove, type CallBatch } from "./policy";

export interface SignedApproval {
  /** The whole calldata, ready to send. */
  data: string;
  nonce: bigint;
  deadline: number;
}

/** What a spent proof has bought. With its batch, it is all that signing needs. */
export interface Grant {
  /** One for each call. */
  nonces: bigint[];
  deadline: number;
}

/** More work for the transaction that spends the proof. What `before` throws costs no proof. */
interface GrantHooks {
  before(tx: Tx): Promise<void>;
  after(tx: Tx, actor: Actor, grant: Grant): Promise<void>;
}

/**
 * The main job: spends one proof on a batch of calls. All that can be refused is refused before the proof is looked at,
 * and nothing is signed before the spent proof is on disk. The session gains nothing by it.
 */
export async function approve(
  ctx: ApprovalContext,
  session: Session,
  batch: CallBatch,
  evidence: Evidence,
): Promise<SignedApproval[]> {
  assertNeedsNoConfirmation(chainOf(ctx, batch.chainId).settings, batch);
  return signGrant(ctx, batch, await grantApprovals(ctx, session, batch, evidence));
}

/** For {@link approve} and the confirmation page, and nothing else: it does not ask which of the two a call needs. */
export async function grantApprovals(
  ctx: ApprovalContext,
  session: Session,
  batch: CallBatch,
  evidence: Evidence,
  hooks?: GrantHooks,
): Promise<Grant> {
  const { chainId, primaryWallet, calls, ttlSeconds = ctx.settings.approvals.ttlSeconds } = batch;
  const chain = chainOf(ctx, chainId);
  assertAllowed(ctx.settings, chain.settings, batch);
  const head = await chain.head.seconds();
  await chain.nonces.prepare();
  if (ctx.signer.assertUp) await ctx.signer.assertUp(chain.settings);

  let found: Wallet | undefined;
  let wallet: Wallet;
  return prove(ctx, session, evidence, {
    purpose: "approval",
    read: async (tx) => (found = await findWallet(tx, primaryWallet)),
    async candidates(tx, actor) {
      await hooks?.before(tx);
      wallet = admitWallet(tx, actor, batch, found);
      return factorsThatApprove(tx, actor);
    },
    async effect(tx, actor, factor) {
      if (!isProvedOn(wallet, chainId)) {
        await recordWalletProof(tx, actor.account, { address: primaryWallet, chainId: actor.session.chainId });
      }
      const deadline = Math.max(toSeconds(tx.now), head) + ttlSeconds;
      const grant = { nonces: calls.map(() => chain.nonces.take()), deadline };
      await record(tx, actor, factor, chainId, approvalsOf(batch, grant));
      await hooks?.after(tx, actor, grant);
      return grant;
    },
  });
}

export function signGrant(ctx: ApprovalContext, batch: CallBatch, grant: Grant): Promise<SignedApproval[]> {
  const { settings } = chainOf(ctx, batch.chainId);
  return Promise.all(
    approvalsOf(batch, grant).map(async (approval) => ({
      data: await ctx.signer.sign(settings, approval),
      nonce: approval.nonce,
      deadline: approval.deadline,
    })),
  );
}

function approvalsOf({ primaryWallet, calls }: CallBatch, { nonces, deadline }: Grant): Approval[] {
  return calls.map(({ to, caller, value, data }, index) => ({
    primaryWallet,
    caller,
    target: to,
    value,
    data,
    nonce: nonces[index] as bigint,
    deadline,
  }));
}

const insertApprovals = prepareInsert("approvals");

async function record(
  tx: Tx,
  { account }: Actor,
  factor: Factor,
  chainId: number,
  approvals: Approval[],
): Promise<void> {
  const rows = approvals.map(({ primaryWallet, caller, target, value, data, nonce, deadline }) => ({
    accountId: account.id,
    chainId,
    primaryWallet,
    caller,
    target,
    value: String(value),
    nonce: String(nonce),
    selector: data.slice(0, 10),
    callHash: keccakOfHex(data),
    deadline,
    factorType: factor.type,
    createdAt: tx.now,
  }));
  await insertApprovals(tx.db, rows);
  await keepCalls(tx, approvals);
  await audit(tx, "approval.issued", account, { chainId, nonces: rows.map(({ nonce }) => nonce) });
}
