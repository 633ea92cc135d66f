import type { Selectable } from "kysely";
import { pageOf, pageSize, type Page, type PageRequest } from "../../common/page";
import type { Tables } from "../../store/tables";
import type { Session } from "../accounts/sessions";
import type { Context } from "../context";
import { readVerifiedActor } from "../factors/authority";
import { assertNotJustReset } from "../factors/resets";

// What an owner can see of who has been in her account.

async function assertMaySee(ctx: Context, session: Session): Promise<void> {
  await assertNotJustReset(ctx, await readVerifiedActor(ctx, session));
}

/** This one, the verified ones, then the newest: a thief who opens many cannot push a dangerous one off the page. */
export async function listSessions(ctx: Context, session: Session): Promise<(Session & { ip: string | null })[]> {
  await assertMaySee(ctx, session);
  return ctx.db
    .selectFrom("sessions")
    .leftJoin("sessionOrigins", "sessionOrigins.sessionId", "sessions.id")
    .selectAll("sessions")
    .select("ip")
    .where("accountId", "=", session.accountId)
    .where("expiresAt", ">", ctx.clock())
    .orderBy((eb) => eb("id", "=", session.id), "desc")
    .orderBy("verified", "desc")
    .orderBy("createdAt", "desc")
    .limit(ctx.settings.limits.pageSize)
    .execute();
}

/** The account's own part of the audit log, newest first. */
export async function readActivity(
  ctx: Context,
  session: Session,
  request: PageRequest,
): Promise<Page<Selectable<Tables["auditLog"]>>> {
  await assertMaySee(ctx, session);
  const size = pageSize(request, ctx.settings.limits.pageSize);
  let query = ctx.db
    .selectFrom("auditLog")
    .selectAll()
    .where("accountId", "=", session.accountId)
    .orderBy("id", "desc");
  if (request.before) query = query.where("id", "<", request.before);
  return pageOf(await query.limit(size + 1).execute(), size);
}
