import { Option, type Command } from "commander";
import { toIso } from "../common/clock";
import { parse } from "../common/parse";
import { OPERATOR } from "../core/admin/caller";
import { editUser, userEdits } from "../core/admin/edit-user";
import { newcomer, ORIGINS } from "../core/admin/enlist";
import { inviteUser } from "../core/admin/invite";
import { listUsers, type UserFilter } from "../core/admin/list-users";
import { createEnrolmentToken } from "../core/admin/tokens";
import { ACTION_NAMES, actOnUser, type ActionName } from "../core/admin/user-actions";
import { readUserDetail } from "../core/admin/user-detail";
import type { Context } from "../core/context";
import { presentAction, presentUser, presentUserDetail, STATES, textPageQuery } from "../http/native/manage-shapes";
import { idOfUser, printFrom, USER, wholeNumber, withPaging } from "./admin-options";
import { registerUsersCsv } from "./users-csv";

const DESCRIPTIONS: Record<ActionName, string> = {
  resend_invitation: "queue a new invitation",
  disable: "end a user's logins and approvals, and free their licence",
  enable: "let a disabled user in again",
  delete: "erase a disabled user, for good",
  registration_token: "print a token with which the user sets a password",
  generate_password: "set and print a new password",
  one_time_password: "set and print a password that works once",
  mail_one_time_password: "set a password that works once, and queue a mail with it",
  force_password_change: "make the user change their password at the next login",
  unlock: "lift the block after wrong passwords, and the wait after wrong codes",
  reset_factors: "remove all factors; enrolling again puts the user's wallets on hold",
};

export function registerUsers(program: Command): void {
  const users = program.command("users").description("manage users");
  registerUsersCsv(users);

  function onUser(name: string, description: string, work: (ctx: Context, id: string) => Promise<object>): Command {
    const command = users.command(name).description(description).argument("<user>", USER);
    return command.action((user: string) => printFrom(command, async (ctx) => work(ctx, await idOfUser(ctx, user))));
  }

  withPaging(users.command("list").description("list users, newest first"))
    .option("--search <words>", "words from the names or the address")
    .option("--org <id>", "of this organisation only", wholeNumber)
    .addOption(new Option("--state <state>").choices(STATES))
    .action(({ org, search, state, ...page }: UserFilter & { org?: number }, command: Command) =>
      printFrom(command, async (ctx) => {
        const request = { organisationId: org, search, state, ...parse(textPageQuery, page) };
        const { items, ...rest } = await listUsers(ctx, OPERATOR, request);
        return { users: items.map(presentUser), ...rest };
      }),
    );

  withProfile(users.command("invite").description("create a user and queue an invitation, which `serve` sends"))
    .argument("<email>", "its domain decides the organisation")
    .option("--no-mail", "only create the user")
    .action((email: string, { mail, ...fields }: { mail: boolean }, command: Command) => {
      const person = parse(newcomer, { email, ...fields });
      return printFrom(command, async (ctx) => presentUser(await inviteUser(ctx, OPERATOR, person, mail)));
    });

  onUser("show", "print a user with groups, factors, wallets and logins", async (ctx, id) =>
    presentUserDetail(await readUserDetail(ctx, OPERATOR, id), ctx.clock()),
  );

  const update: Command = onUser("update", "change a user", async (ctx, id) => {
    const { org, ...fields } = update.opts<{ org?: number }>();
    return presentUser(await editUser(ctx, OPERATOR, id, parse(userEdits, { ...fields, organisationId: org })));
  });
  withProfile(update).option("--org <id>", "move the user to this organisation", wholeNumber);

  onUser("enrolment-token", "print a token with which a user who lost every factor enrols again", async (ctx, id) => {
    const { token, expiresAt } = await createEnrolmentToken(ctx, OPERATOR, id);
    return { token, expiresAt: toIso(expiresAt) };
  });

  for (const action of ACTION_NAMES) {
    onUser(action.replaceAll("_", "-"), DESCRIPTIONS[action], async (ctx, id) =>
      presentAction(await actOnUser(ctx, OPERATOR, action, id)),
    );
  }
}

function withProfile(command: Command): Command {
  return command
    .option("--first-name <name>")
    .option("--last-name <name>")
    .option("--comment <text>")
    .addOption(new Option("--origin <origin>").choices(ORIGINS))
    .option("--origin-id <id>", "the user's name at the origin, such as an LDAP DN");
}
