import type { Command } from "commander";
import { pageQuery } from "../common/page";
import { parse } from "../common/parse";
import { readAuditLog } from "../core/admin/audit-log";
import { OPERATOR } from "../core/admin/caller";
import { presentAuditEntry } from "../http/native/manage-shapes";
import { idOfUser } from "./id-of-user";
import { printFrom } from "./with-context";

interface Options {
  org?: number;
  user?: string;
  action?: string;
}

export function read({ org, user, action, ...page }: Options, command: Command): Promise<void> {
  return printFrom(command, async (ctx) => {
    const filter = { organisationId: org, accountId: user && (await idOfUser(ctx, user)), action };
    const { items, next } = await readAuditLog(ctx, OPERATOR, { ...filter, ...parse(pageQuery, page) });
    return { entries: items.map(presentAuditEntry), next };
  });
}
