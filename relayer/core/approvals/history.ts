import type { Selectable } from "kysely";
import type { Approval } from "../../../sdk/protocol/approval";
import { toSeconds } from "../../common/clock";
import { pageOf, pageSize, type Page, type PageRequest } from "../../common/page";
import { prepareInsert } from "../../store/prepare";
import type { Tables } from "../../store/tables";
import type { Session } from "../accounts/sessions";
import type { ApprovalContext } from "../chain-context";
import type { Tx } from "../context";
import { findWatch, type Watch } from "../wallets/chain-state";
import { describeCall, type DescribedCall } from "./decoding/describe-call";

export const APPROVAL_STATES = ["issued", "used", "expired"] as const;

type StoredApproval = Selectable<Tables["approvals"]>;

export interface ApprovalRecord extends StoredApproval {
  state: (typeof APPROVAL_STATES)[number];
  transactionHash: string | undefined;
  call: DescribedCall | undefined;
}

/** For one code. The history is kept for good, and anyone can make an account and fill it. */
const KEPT_CALL_BYTES = 16 * 1024;

const insertCalls = prepareInsert("approvalCalls");

export function keepCalls({ db }: Tx, approvals: Approval[]): Promise<void> {
  let room = KEPT_CALL_BYTES;
  const kept = approvals.filter(({ data }) => (room -= data.length / 2 - 1) >= 0);
  return insertCalls(
    db,
    kept.map(({ nonce, data }) => ({ nonce: String(nonce), data })),
  );
}

/** Newest first. It holds no signature, and what it lists is bound for a public chain, so any session may read it. */
export async function approvalHistory(
  ctx: ApprovalContext,
  session: Session,
  page: PageRequest,
): Promise<Page<ApprovalRecord>> {
  const size = pageSize(page, ctx.settings.limits.pageSize);
  // Read before the uses, so that an approval used in between cannot look expired.
  const watches = await Promise.all([...ctx.chains.values()].map((chain) => findWatch(ctx, chain)));
  const rows = await ctx.db
    .selectFrom("approvals")
    .leftJoin("approvalCalls", "approvalCalls.nonce", "approvals.nonce")
    .leftJoin("approvalUses", (join) =>
      join
        .onRef("approvalUses.chainId", "=", "approvals.chainId")
        .onRef("approvalUses.nonce", "=", "approvals.nonce")
        .onRef("approvalUses.wallet", "=", "approvals.primaryWallet"),
    )
    .selectAll("approvals")
    .select(["data", "transactionHash"])
    .where("accountId", "=", session.accountId)
    .where("id", "<", page.before ?? Number.MAX_SAFE_INTEGER)
    .orderBy("id", "desc")
    .limit(size + 1)
    .execute();

  const records = rows.map(({ data, transactionHash, ...approval }): ApprovalRecord => {
    const { chainId, target: to, caller, value, deadline } = approval;
    const chain = ctx.chains.get(chainId);
    const watch = watches.find((one) => one?.chainId === chainId);
    const expired = chain ? wasNeverUsed(approval, watch) : deadline < toSeconds(ctx.clock());
    return {
      ...approval,
      state: transactionHash ? "used" : expired ? "expired" : "issued",
      transactionHash: transactionHash ?? undefined,
      call: chain && data !== null ? describeCall(chain, { to, caller, value: BigInt(value), data }) : undefined,
    };
  });
  return pageOf(records, size);
}

/** An owner who reads "expired" may pay again, so it is said only once every block of its lifetime has been read. */
function wasNeverUsed({ createdAt, deadline }: StoredApproval, watch: Watch | undefined): boolean {
  if (!watch?.checkedAt || (watch.oldestBlock > 0 && createdAt < watch.startedAt)) return false;
  return deadline < Math.max(watch.headTime, toSeconds(watch.checkedAt));
}
