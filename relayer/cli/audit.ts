import type { Command } from "commander";
import { pageQuery } from "../common/page";
import { parse } from "../common/parse";
import { readAuditLog } from "../core/admin/audit-log";
import { OPERATOR } from "../core/admin/caller";
import { presentAuditEntry } from "../http/native/manage-shapes";
import { idOfUser, printFrom, USER, wholeNumber, withPaging } from "./admin-options";

export function registerAudit(program: Command): void {
  withPaging(program.command("audit").description("read the audit log, newest first"))
    .option("--org <id>", "of this organisation only", wholeNumber)
    .option("--user <user>", USER)
    .option("--action <action>", "such as user.disabled")
    .action(({ org, user, action, ...page }: { org?: number; user?: string; action?: string }, command: Command) =>
      printFrom(command, async (ctx) => {
        const filter = { organisationId: org, accountId: user && (await idOfUser(ctx, user)), action };
        const { items, next } = await readAuditLog(ctx, OPERATOR, { ...filter, ...parse(pageQuery, page) });
        return { entries: items.map(presentAuditEntry), next };
      }),
    );
}
