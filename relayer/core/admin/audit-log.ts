import type { Selectable } from "kysely";
import { pageOf, pageSize, type Page, type PageRequest } from "../../common/page";
import type { Tables } from "../../store/tables";
import type { Context } from "../context";
import { readAdmin, type Caller } from "./caller";
import { assertReaches, scopeOf } from "./permissions";

export interface AuditEntry extends Selectable<Tables["auditLog"]> {
  /** The addresses as they are now. The log itself holds none, so deleting a user erases theirs. */
  accountEmail: string | null;
  actorEmail: string | null;
}

export interface AuditQuery extends PageRequest {
  organisationId?: number;
  accountId?: string;
  action?: string;
}

/** Newest first. */
export async function readAuditLog(ctx: Context, caller: Caller, request: AuditQuery): Promise<Page<AuditEntry>> {
  const admin = await readAdmin(ctx, caller, "viewAuditLog");
  const { organisationId = scopeOf(admin), accountId, action, before } = request;
  assertReaches(admin, organisationId ?? null);
  const size = pageSize(request, ctx.settings.limits.pageSize);
  let query = ctx.db
    .selectFrom("auditLog")
    .leftJoin("accounts as account", "account.id", "auditLog.accountId")
    .leftJoin("accounts as actor", "actor.id", "auditLog.actorId")
    .selectAll("auditLog")
    .select(["account.email as accountEmail", "actor.email as actorEmail"])
    .orderBy("auditLog.id", "desc");
  if (organisationId !== undefined) query = query.where("auditLog.organisationId", "=", organisationId);
  if (accountId) query = query.where("auditLog.accountId", "=", accountId);
  if (action) query = query.where("auditLog.action", "=", action);
  if (before) query = query.where("auditLog.id", "<", before);
  return pageOf(await query.limit(size + 1).execute(), size);
}
