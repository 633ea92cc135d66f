import { setImmediate as nextTurn } from "node:timers/promises";
import { sql, type SelectQueryBuilder, type SqlBool } from "kysely";
import { address, withAsciiDomain } from "../../common/fields";
import { pageOf, pageSize, type Page } from "../../common/page";
import type { Tables } from "../../store/tables";
import type { Account } from "../accounts/account";
import type { Context } from "../context";
import { readAdmin, type Caller } from "./caller";
import { assertReaches, scopeOf, seesUnaffiliated, type Admin } from "./permissions";
import { summarise, type UserSummary } from "./user-detail";

type Query = SelectQueryBuilder<Tables, "accounts", object>;

const USERS_PER_READ = 250;

export interface UserFilter {
  /** Words from the names or addresses; or else a whole id or wallet. */
  search?: string;
  organisationId?: number;
  groupId?: string;
  /** By default, all but deleted users. */
  state?: Account["state"] | "any";
  origin?: Account["origin"];
  adminsOnly?: boolean;
  modifiedSince?: number;
}

function matching({ db }: Context, admin: Admin, filter: UserFilter): Query {
  const { organisationId = scopeOf(admin), groupId, state, origin, modifiedSince, search } = filter;
  assertReaches(admin, organisationId ?? null);
  let query = db.selectFrom("accounts");
  if (organisationId !== undefined) query = query.where("organisationId", "=", organisationId);
  // Written so that no index serves it: the planner must walk the ids, or it would sort all users for each page.
  else if (!seesUnaffiliated(admin)) query = query.where(sql<SqlBool>`coalesce("organisationId", 0) > 0`);
  if (state !== "any") query = state ? query.where("state", "=", state) : query.where("state", "!=", "deleted");
  if (origin) query = query.where("origin", "=", origin);
  if (filter.adminsOnly) query = query.where("role", "<>", sql.lit("user"));
  if (modifiedSince !== undefined) query = query.where("updatedAt", ">=", modifiedSince);
  if (groupId) {
    query = query.where("id", "in", db.selectFrom("memberships").select("accountId").where("groupId", "=", groupId));
  }
  return search ? searching(query, search) : query;
}

function searching(query: Query, search: string): Query {
  const wallet = address.safeParse(search).data;
  if (wallet) {
    return query.where("id", "in", (eb) => eb.selectFrom("wallets").select("accountId").where("address", "=", wallet));
  }
  const text = sql`lower("firstName" || ' ' || "lastName" || ' ' || coalesce(email, '') || ' ' || coalesce(username, ''))`;
  const holds = (word: string) => sql<SqlBool>`${text} like lower(${`%${word.replace(/[%_!]/g, "!$&")}%`}) escape '!'`;
  const words = search.normalize("NFC").split(/\s+/);
  return query.where((eb) =>
    eb.or([eb("id", "=", search), eb.and(words.map((word) => eb.or(spellingsOf(word).map(holds))))]),
  );
}

/** SQLite folds the case of ASCII letters only, so `özil` must also be looked for as `Özil` and `ÖZIL`. */
function spellingsOf(word: string): string[] {
  const lower = word.toLowerCase();
  if (/^\p{ASCII}*$/u.test(word)) return [lower];
  const capitalised = lower.replace(/^./u, (first) => first.toUpperCase());
  return [...new Set([word, lower, capitalised, word.toUpperCase(), withAsciiDomain(word)])];
}

/** Newest first. */
export async function listUsers(
  ctx: Context,
  caller: Caller,
  request: UserFilter & { limit?: number; before?: string },
): Promise<Page<UserSummary> & { total: number }> {
  const query = matching(ctx, await readAdmin(ctx, caller, "viewUsers"), request);
  const size = pageSize(request, ctx.settings.limits.pageSize);
  const remaining = request.before ? query.where("id", "<", request.before) : query;
  const rows = await remaining
    .selectAll()
    .orderBy("id", "desc")
    .limit(size + 1)
    .execute();
  const { total } = await query.select(({ fn }) => fn.countAll<number>().as("total")).executeTakeFirstOrThrow();
  const { items, next } = pageOf(rows, size);
  return { items: await summarise(ctx, ctx.clock(), items), next, total };
}

/** Every user that matches, oldest first, a few at a time. A refusal comes before the first of them. */
export async function streamUsers(
  ctx: Context,
  caller: Caller,
  filter: UserFilter,
): Promise<AsyncIterable<UserSummary[]>> {
  const query = matching(ctx, await readAdmin(ctx, caller, "viewUsers"), filter);
  async function* read(): AsyncGenerator<UserSummary[]> {
    for (let after: string | undefined = ""; after !== undefined;) {
      const unread = query.selectAll().where("id", ">", after);
      const accounts: Account[] = await unread.orderBy("id").limit(USERS_PER_READ).execute();
      if (accounts.length > 0) yield await summarise(ctx, ctx.clock(), accounts);
      after = accounts[USERS_PER_READ - 1]?.id;
      // SQLite answers at once, so nothing else would get a turn.
      await nextTurn();
    }
  }
  return read();
}
