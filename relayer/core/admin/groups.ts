import type { Selectable } from "kysely";
import { v7 as timeOrderedId } from "uuid";
import { Refusal } from "../../common/errors";
import { pageOf, pageSize, type Page } from "../../common/page";
import type { Tables } from "../../store/tables";
import type { Account } from "../accounts/account";
import { audit, auditEach } from "../audit";
import type { Context, Tx } from "../context";
import { auditUser, readAdmin, signedBy, withAdmin, withUser, type Caller } from "./caller";
import { lockOrganisation } from "./licenses";
import { assertReaches, disabledOrganisation, scopeOf, type Admin } from "./permissions";

export type Group = Selectable<Tables["groups"]>;

export interface GroupQuery {
  organisationId?: number;
  limit?: number;
  before?: string;
}

/** `Sales` and `sales` are one group. */
function fold(title: string): string {
  return title.normalize("NFC").toLowerCase();
}

function draftGroup(organisationId: number, title: string): Group {
  return { id: timeOrderedId(), organisationId, title, foldedTitle: fold(title) };
}

export async function listGroups(
  ctx: Context,
  caller: Caller,
  request: GroupQuery,
): Promise<Page<Group & { members: number }>> {
  const admin = await readAdmin(ctx, caller, "viewUsers");
  const { organisationId = scopeOf(admin), before } = request;
  assertReaches(admin, organisationId ?? null);
  const size = pageSize(request, ctx.settings.limits.pageSize);
  let query = ctx.db
    .selectFrom("groups")
    .selectAll()
    .select(({ selectFrom, fn }) =>
      selectFrom("memberships").select(fn.countAll().as("count")).whereRef("groupId", "=", "groups.id").as("members"),
    )
    .$narrowType<{ members: number }>()
    .orderBy("id", "desc");
  if (organisationId !== undefined) query = query.where("organisationId", "=", organisationId);
  if (before) query = query.where("id", "<", before);
  return pageOf(await query.limit(size + 1).execute(), size);
}

/** An organisation's groups change under its lock. */
async function lockForGroups(tx: Tx, admin: Admin, organisationId: number): Promise<void> {
  assertReaches(admin, organisationId);
  if ((await lockOrganisation(tx, organisationId)).disabled) throw disabledOrganisation();
}

async function lockGroup(tx: Tx, admin: Admin, id: string): Promise<Group> {
  const find = async (): Promise<Group> => {
    const group = await tx.db.selectFrom("groups").selectAll().where("id", "=", id).executeTakeFirst();
    if (!group) throw new Refusal("not_found", "There is no such group.");
    return group;
  };
  await lockForGroups(tx, admin, (await find()).organisationId);
  return find();
}

async function assertTitleFree(tx: Tx, { id, organisationId, foldedTitle }: Group): Promise<void> {
  const sameTitle = tx.db.selectFrom("groups").select("id").where("foldedTitle", "=", foldedTitle);
  if (!(await sameTitle.where("organisationId", "=", organisationId).where("id", "!=", id).executeTakeFirst())) return;
  throw new Refusal("already_exists", "The organisation has a group with this title.", { field: "title" });
}

function auditGroup(tx: Tx, action: string, admin: Admin, { id, organisationId, title }: Group): Promise<void> {
  return audit(tx, action, { organisationId }, { groupId: id, title, ...signedBy(admin) });
}

/** In the admin's own organisation, unless another is named. */
export function createGroup(ctx: Context, caller: Caller, title: string, organisationId?: number): Promise<Group> {
  return withAdmin(ctx, caller, "editUsers", async (tx, admin) => {
    const group = draftGroup(organisationId ?? admin.organisationId ?? 0, title);
    await lockForGroups(tx, admin, group.organisationId);
    await assertTitleFree(tx, group);
    await tx.db.insertInto("groups").values(group).execute();
    await auditGroup(tx, "group.created", admin, group);
    return group;
  });
}

export function renameGroup(ctx: Context, caller: Caller, id: string, title: string): Promise<Group> {
  return withAdmin(ctx, caller, "editUsers", async (tx, admin) => {
    const renamed = { title, foldedTitle: fold(title) };
    const group = { ...(await lockGroup(tx, admin, id)), ...renamed };
    await assertTitleFree(tx, group);
    await tx.db.updateTable("groups").set(renamed).where("id", "=", id).execute();
    await auditGroup(tx, "group.renamed", admin, group);
    return group;
  });
}

/** Its members stay users. */
export function deleteGroup(ctx: Context, caller: Caller, id: string): Promise<void> {
  return withAdmin(ctx, caller, "editUsers", async (tx, admin) => {
    await auditGroup(tx, "group.deleted", admin, await lockGroup(tx, admin, id));
    await tx.db.deleteFrom("groups").where("id", "=", id).execute();
  });
}

export function setMembership(
  ctx: Context,
  caller: Caller,
  { groupId, userId, member }: { groupId: string; userId: string; member: boolean },
): Promise<void> {
  return withUser(ctx, caller, "editUsers", userId, async (tx, target) => {
    const group = await lockGroup(tx, target.admin, groupId);
    if (group.organisationId !== target.user.organisationId) {
      throw new Refusal("conflict", "The user and the group belong to different organisations.");
    }
    if (member) return addMembers(tx, target.admin, [{ user: target.user, group }]);
    await tx.db.deleteFrom("memberships").where("accountId", "=", userId).where("groupId", "=", groupId).execute();
    await auditUser(tx, "group.left", target, { groupId });
  });
}

type GroupName = Pick<Group, "organisationId" | "title">;

export function groupKey({ organisationId, title }: GroupName): string {
  return `${organisationId} ${fold(title)}`;
}

/** Those that exist, by {@link groupKey}. */
export async function findGroups({ db }: Pick<Context, "db">, wanted: GroupName[]): Promise<Map<string, Group>> {
  if (wanted.length === 0) return new Map();
  const found = await db
    .selectFrom("groups")
    .selectAll()
    .where("organisationId", "in", [...new Set(wanted.map(({ organisationId }) => organisationId))])
    .where("foldedTitle", "in", [...new Set(wanted.map(({ title }) => fold(title)))])
    .execute();
  return new Map(found.map((group) => [groupKey(group), group]));
}

/** For an import, which holds the organisations' locks. Returns how many groups it had to create. */
export async function joinGroupsByTitle(
  tx: Tx,
  admin: Admin,
  joiners: { user: Account; title: string }[],
): Promise<number> {
  if (joiners.length === 0) return 0;
  const wanted = joiners.map(({ user, title }) => ({ user, organisationId: user.organisationId as number, title }));
  const groups = await findGroups(tx, wanted);

  const created: Group[] = [];
  for (const one of wanted) {
    if (groups.has(groupKey(one))) continue;
    const group = draftGroup(one.organisationId, one.title);
    groups.set(groupKey(group), group);
    created.push(group);
    await auditGroup(tx, "group.created", admin, group);
  }
  if (created.length > 0) await tx.db.insertInto("groups").values(created).execute();
  const members = wanted.map((one) => ({ user: one.user, group: groups.get(groupKey(one)) as Group }));
  await addMembers(tx, admin, members);
  return created.length;
}

async function addMembers(tx: Tx, admin: Admin, members: { user: Account; group: Group }[]): Promise<void> {
  const added = await tx.db
    .insertInto("memberships")
    .values(members.map(({ user, group }) => ({ accountId: user.id, groupId: group.id })))
    .onConflict((conflict) => conflict.doNothing())
    .returningAll()
    .execute();
  const organisations = new Map(members.map(({ group }) => [group.id, group.organisationId]));
  const entries = added.map(({ accountId, groupId }) => ({
    id: accountId,
    organisationId: organisations.get(groupId),
    details: { groupId },
  }));
  await auditEach(tx, "group.joined", entries, signedBy(admin));
}

/** By account id, each in order of title. */
export async function groupsOf({ db }: Pick<Context, "db">, accountIds: string[]): Promise<Map<string, Group[]>> {
  const rows = await db
    .selectFrom("memberships")
    .innerJoin("groups", "groups.id", "memberships.groupId")
    .selectAll("groups")
    .select("accountId")
    .where("accountId", "in", accountIds)
    .orderBy("foldedTitle")
    .execute();
  const groups = new Map<string, Group[]>(accountIds.map((id) => [id, []]));
  for (const { accountId, ...group } of rows) groups.get(accountId)?.push(group);
  return groups;
}
