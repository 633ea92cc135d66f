import type { Command } from "commander";
import { ROLES } from "./choices";
import { lazyActions } from "./lazy-actions";
import { list, wholeNumber, withPaging, yesOrNo } from "./options";

const action = lazyActions(() => require("../org") as typeof import("../org"));

const NAME = ["--name <name>", "the organisation's name"] as const;
const DOMAIN = ["--domain <domain>", "a mail domain whose invitations join it; repeat it for each", list] as const;

export function registerOrg(program: Command): void {
  const org = program.command("org").description("manage organisations");

  const create = org.command("create").description("create an organisation and print its id");
  withTerms(create.requiredOption(...NAME).requiredOption(...DOMAIN)).action(action("create"));

  const update = org.command("update").description("change an organisation").argument("<id>", "its id", wholeNumber);
  withTerms(update.option(...NAME).option(...DOMAIN))
    .option("--disabled <yes|no>", "whether its users and admins are shut out", yesOrNo)
    .action(action("update"));

  withPaging(org.command("list").description("list organisations")).action(action("list"));
}

function withTerms(command: Command): Command {
  return command
    .option("--licenses <number>", "how many enabled users it may have, or unlimited", (typed) =>
      typed === "unlimited" ? typed : wholeNumber(typed),
    )
    .option("--mfa-roles <roles>", `who must have a second factor: ${ROLES.join(", ")} or none`, list)
    .option("--password-policy <rules>", "such as minLength=12,digitRequired=true", list)
    .option("--onboarding <yes|no>", "whether new users get a welcome mail", yesOrNo)
    .option("--archivable <yes|no>", "what Teamwire's API reports as archivable", yesOrNo);
}
