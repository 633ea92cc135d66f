import type { Command } from "commander";
import { toIso } from "../common/clock";
import { parse } from "../common/parse";
import { OPERATOR } from "../core/admin/caller";
import { editUser, userEdits } from "../core/admin/edit-user";
import { newcomer } from "../core/admin/enlist";
import { inviteUser } from "../core/admin/invite";
import { listUsers, type UserFilter } from "../core/admin/list-users";
import { createEnrolmentToken } from "../core/admin/tokens";
import { actOnUser, type ActionName } from "../core/admin/user-actions";
import { readUserDetail } from "../core/admin/user-detail";
import type { Context } from "../core/context";
import { presentAction, presentUser, presentUserDetail, textPageQuery } from "../http/native/manage-shapes";
import { idOfUser } from "./id-of-user";
import { printFrom } from "./with-context";

export function list({ org, search, state, ...page }: UserFilter & { org?: number }, command: Command): Promise<void> {
  return printFrom(command, async (ctx) => {
    const request = { organisationId: org, search, state, ...parse(textPageQuery, page) };
    const { items, ...rest } = await listUsers(ctx, OPERATOR, request);
    return { users: items.map(presentUser), ...rest };
  });
}

export function invite(email: string, { mail, ...fields }: { mail: boolean }, command: Command): Promise<void> {
  const person = parse(newcomer, { email, ...fields });
  return printFrom(command, async (ctx) => presentUser(await inviteUser(ctx, OPERATOR, person, mail)));
}

export function show(user: string, _options: object, command: Command): Promise<void> {
  return onUser(user, command, async (ctx, id) =>
    presentUserDetail(await readUserDetail(ctx, OPERATOR, id), ctx.clock()),
  );
}

export function update(user: string, { org, ...fields }: { org?: number }, command: Command): Promise<void> {
  return onUser(user, command, async (ctx, id) =>
    presentUser(await editUser(ctx, OPERATOR, id, parse(userEdits, { ...fields, organisationId: org }))),
  );
}

export function enrolmentToken(user: string, _options: object, command: Command): Promise<void> {
  return onUser(user, command, async (ctx, id) => {
    const { token, expiresAt } = await createEnrolmentToken(ctx, OPERATOR, id);
    return { token, expiresAt: toIso(expiresAt) };
  });
}

/** Runs the admin action that the command is named after. */
export function act(user: string, _options: object, command: Command): Promise<void> {
  const action = command.name().replaceAll("-", "_") as ActionName;
  return onUser(user, command, async (ctx, id) => presentAction(await actOnUser(ctx, OPERATOR, action, id)));
}

function onUser(user: string, command: Command, work: (ctx: Context, id: string) => Promise<object>): Promise<void> {
  return printFrom(command, async (ctx) => work(ctx, await idOfUser(ctx, user)));
}
