import type { Command } from "commander";
import { SetupError } from "../common/errors";
import { pageQuery } from "../common/page";
import { parse } from "../common/parse";
import { OPERATOR } from "../core/admin/caller";
import {
  createOrganisation,
  editOrganisation,
  listOrganisations,
  newOrganisation,
  organisationEdits,
} from "../core/admin/organisations";
import { ROLES } from "../core/admin/permissions";
import { presentOrganisation } from "../http/native/manage-shapes";
import { list, printFrom, wholeNumber, withPaging, yesOrNo } from "./admin-options";

interface Options {
  domain?: string[];
  licenses?: number | "unlimited";
  passwordPolicy?: string[];
}

const NAME = ["--name <name>", "the organisation's name"] as const;
const DOMAIN = ["--domain <domain>", "a mail domain whose invitations join it; repeat it for each", list] as const;

export function registerOrg(program: Command): void {
  const org = program.command("org").description("manage organisations");

  const create = org.command("create").description("create an organisation and print its id");
  withTerms(create.requiredOption(...NAME).requiredOption(...DOMAIN)).action((options: Options, command: Command) => {
    const fields = parse(newOrganisation, fieldsOf(options));
    return printFrom(command, async (ctx) => ({ id: (await createOrganisation(ctx, OPERATOR, fields)).id }));
  });

  const update = org.command("update").description("change an organisation").argument("<id>", "its id", wholeNumber);
  withTerms(update.option(...NAME).option(...DOMAIN))
    .option("--disabled <yes|no>", "whether its users and admins are shut out", yesOrNo)
    .action((id: number, options: Options, command: Command) => {
      const edits = parse(organisationEdits, fieldsOf(options));
      return printFrom(command, async (ctx) => presentOrganisation(await editOrganisation(ctx, OPERATOR, id, edits)));
    });

  withPaging(org.command("list").description("list organisations")).action((options: object, command: Command) =>
    printFrom(command, async (ctx) => {
      const { items, next } = await listOrganisations(ctx, OPERATOR, parse(pageQuery, options));
      return { organisations: items.map(presentOrganisation), next };
    }),
  );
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

function fieldsOf({ domain, licenses, passwordPolicy, ...others }: Options): object {
  return {
    ...others,
    domains: domain,
    licenses: licenses === "unlimited" ? null : licenses,
    passwordPolicy: passwordPolicy && Object.fromEntries(passwordPolicy.map(ruleOf)),
  };
}

function ruleOf(typed: string): [string, number | boolean] {
  const [, name, value] = /^(\w+)=(\d+|true|false)$/.exec(typed) ?? [];
  if (!name) throw new SetupError(`--password-policy: write ${typed} as name=number, name=true or name=false.`);
  return [name, value === "true" || (value !== "false" && Number(value))];
}
