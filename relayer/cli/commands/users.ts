import { Option, type Command } from "commander";
import type { ActionName } from "../../core/admin/user-actions";
import { ORIGINS, STATES } from "./choices";
import { lazyActions } from "./lazy-actions";
import { USER, wholeNumber, withPaging } from "./options";
import { registerUsersCsv } from "./users-csv";

const action = lazyActions(() => require("../users") as typeof import("../users"));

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
  const onUser = (name: string, description: string): Command =>
    users.command(name).description(description).argument("<user>", USER);

  registerUsersCsv(users);

  withPaging(users.command("list").description("list users, newest first"))
    .option("--search <words>", "words from the names or the address")
    .option("--org <id>", "of this organisation only", wholeNumber)
    .addOption(new Option("--state <state>").choices(STATES))
    .action(action("list"));

  withProfile(users.command("invite").description("create a user and queue an invitation, which `serve` sends"))
    .argument("<email>", "its domain decides the organisation")
    .option("--no-mail", "only create the user")
    .action(action("invite"));

  onUser("show", "print a user with groups, factors, wallets and logins").action(action("show"));

  withProfile(onUser("update", "change a user"))
    .option("--org <id>", "move the user to this organisation", wholeNumber)
    .action(action("update"));

  onUser("enrolment-token", "print a token with which a user who lost every factor enrols again").action(
    action("enrolmentToken"),
  );

  for (const [name, description] of Object.entries(DESCRIPTIONS)) {
    onUser(name.replaceAll("_", "-"), description).action(action("act"));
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
