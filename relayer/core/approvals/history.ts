import type { Selectable } from "kysely";
import { pageOf, pageSize, type Page, type PageRequest } from "../../common/page";
import type { Tables } from "../../store/tables";
import type { Session } from "../accounts/sessions";
import type { Context } from "../context";

export type ApprovalRecord = Selectable<Tables["approvals"]>;

/** Newest first. It holds no signature, and what it lists is bound for a public chain, so any session may read it. */
export async function approvalHistory(
  ctx: Context,
  session: Session,
  page: PageRequest,
): Promise<Page<ApprovalRecord>> {
  const size = pageSize(page, ctx.settings.limits.pageSize);
  const rows = await ctx.db
    .selectFrom("approvals")
    .selectAll()
    .where("accountId", "=", session.accountId)
    .where("id", "<", page.before ?? Number.MAX_SAFE_INTEGER)
    .orderBy("id", "desc")
    .limit(size + 1)
    .execute();
  return pageOf(rows, size);
}
