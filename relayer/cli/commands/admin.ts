import { Option, type Command } from "commander";
import { PERMISSIONS, ROLES } from "./choices";
import { lazyActions } from "./lazy-actions";
import { list, USER, wholeNumber, withPaging } from "./options";

const action = lazyActions(() => require("../admin") as typeof import("../admin"));

const PERMISSIONS_OPTION = ["--permissions <names>", `${PERMISSIONS.join(", ")} or none`, list] as const;

export function registerAdmin(program: Command): void {
  const admin = program.command("admin").description("manage admins");

  admin
    .command("create")
    .description("create a confirmed admin, by default with every permission")
    .requiredOption("--email <address>", "the admin's address")
    .requiredOption("--org <id>", "the admin's organisation", wholeNumber)
    .option("--mobile <number>", "where Teamwire's recovery token is sent")
    .option("--first-name <name>")
    .option("--last-name <name>")
    .option("--superadmin", "reaches every organisation")
    .addOption(new Option("--read-only", "changes nothing").conflicts("superadmin"))
    .option(...PERMISSIONS_OPTION)
    .addHelpText("after", "\nThe password comes from ONLY2FA_ADMIN_PASSWORD, or else from a prompt.")
    .action(action("create"));

  admin
    .command("update")
    .description("change an admin's rights or mobile number, or promote a user")
    .argument("<user>", USER)
    .addOption(new Option("--role <role>").choices(ROLES))
    .option(...PERMISSIONS_OPTION)
    .option("--mobile <number>", "a number, or none")
    .action(action("update"));

  withPaging(admin.command("list").description("list admins"))
    .option("--org <id>", "of this organisation only", wholeNumber)
    .action(action("list"));
}
