import type { Command } from "commander";
import { parse } from "../common/parse";
import { adminEdits, createAdmin, editAdmin, newAdmin } from "../core/admin/admins";
import { OPERATOR } from "../core/admin/caller";
import { listUsers } from "../core/admin/list-users";
import { PERMISSIONS } from "../core/admin/permissions";
import { presentUser, textPageQuery } from "../http/native/manage-shapes";
import { askPassword } from "./ask-password";
import { idOfUser } from "./id-of-user";
import { printFrom } from "./with-context";

interface CreateOptions {
  org: number;
  superadmin?: true;
  readOnly?: true;
}

export function create({ org, superadmin, readOnly, ...others }: CreateOptions, command: Command): Promise<void> {
  const role = superadmin ? "superadmin" : readOnly ? "readonly_admin" : "admin";
  const fields = parse(newAdmin, { permissions: PERMISSIONS, ...others, role, organisationId: org });
  return printFrom(command, async (ctx) => presentUser(await createAdmin(ctx, OPERATOR, fields, await askPassword())));
}

export function update(user: string, { mobile, ...others }: { mobile?: string }, command: Command): Promise<void> {
  const edits = parse(adminEdits, { ...others, mobile: mobile === "none" ? null : mobile });
  return printFrom(command, async (ctx) =>
    presentUser(await editAdmin(ctx, OPERATOR, await idOfUser(ctx, user), edits)),
  );
}

export function list(options: { org?: number }, command: Command): Promise<void> {
  return printFrom(command, async (ctx) => {
    const request = { ...parse(textPageQuery, options), organisationId: options.org, adminsOnly: true };
    const { items, ...page } = await listUsers(ctx, OPERATOR, request);
    return { admins: items.map(presentUser), ...page };
  });
}
