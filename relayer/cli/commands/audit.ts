import type { Command } from "commander";
import { lazyActions } from "./lazy-actions";
import { USER, wholeNumber, withPaging } from "./options";

const action = lazyActions(() => require("../audit") as typeof import("../audit"));

export function registerAudit(program: Command): void {
  withPaging(program.command("audit").description("read the audit log, newest first"))
    .option("--org <id>", "of this organisation only", wholeNumber)
    .option("--user <user>", USER)
    .option("--action <action>", "such as user.disabled")
    .action(action("read"));
}
