import { Option, type Command } from "commander";
import { parse } from "../common/parse";
import { adminEdits, createAdmin, editAdmin, newAdmin } from "../core/admin/admins";
import { OPERATOR } from "../core/admin/caller";
import { listUsers } from "../core/admin/list-users";
import { PERMISSIONS, ROLES } from "../core/admin/permissions";
import { presentUser, textPageQuery } from "../http/native/manage-shapes";
import { idOfUser, list, printFrom, USER, wholeNumber, withPaging } from "./admin-options";
import { askPassword } from "./ask-password";

interface CreateOptions {
  org: number;
  superadmin?: true;
  readOnly?: true;
}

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
    .action(({ org, superadmin, readOnly, ...others }: CreateOptions, command: Command) => {
      const role = superadmin ? "superadmin" : readOnly ? "readonly_admin" : "admin";
      const fields = parse(newAdmin, { permissions: PERMISSIONS, ...others, role, organisationId: org });
      return printFrom(command, async (ctx) =>
        presentUser(await createAdmin(ctx, OPERATOR, fields, await askPassword())),
      );
    });

  admin
    .command("update")
    .description("change an admin's rights or mobile number, or promote a user")
    .argument("<user>", USER)
    .addOption(new Option("--role <role>").choices(ROLES))
    .option(...PERMISSIONS_OPTION)
    .option("--mobile <number>", "a number, or none")
    .action((user: string, { mobile, ...others }: { mobile?: string }, command: Command) => {
      const edits = parse(adminEdits, { ...others, mobile: mobile === "none" ? null : mobile });
      return printFrom(command, async (ctx) =>
        presentUser(await editAdmin(ctx, OPERATOR, await idOfUser(ctx, user), edits)),
      );
    });

  withPaging(admin.command("list").description("list admins"))
    .option("--org <id>", "of this organisation only", wholeNumber)
    .action((options: { org?: number }, command: Command) =>
      printFrom(command, async (ctx) => {
        const request = { ...parse(textPageQuery, options), organisationId: options.org, adminsOnly: true };
        const { items, ...page } = await listUsers(ctx, OPERATOR, request);
        return { admins: items.map(presentUser), ...page };
      }),
    );
}
