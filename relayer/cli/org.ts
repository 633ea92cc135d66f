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
import { presentOrganisation } from "../http/native/manage-shapes";
import { printFrom } from "./with-context";

interface Options {
  domain?: string[];
  licenses?: number | "unlimited";
  passwordPolicy?: string[];
}

export function create(options: Options, command: Command): Promise<void> {
  const fields = parse(newOrganisation, fieldsOf(options));
  return printFrom(command, async (ctx) => ({ id: (await createOrganisation(ctx, OPERATOR, fields)).id }));
}

export function update(id: number, options: Options, command: Command): Promise<void> {
  const edits = parse(organisationEdits, fieldsOf(options));
  return printFrom(command, async (ctx) => presentOrganisation(await editOrganisation(ctx, OPERATOR, id, edits)));
}

export function list(options: object, command: Command): Promise<void> {
  return printFrom(command, async (ctx) => {
    const { items, next } = await listOrganisations(ctx, OPERATOR, parse(pageQuery, options));
    return { organisations: items.map(presentOrganisation), next };
  });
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
