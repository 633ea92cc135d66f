import { Option, type Command } from "commander";
import { BACKUP_CODE_FATES, DEFAULT_CONFIG_FILE } from "./choices";
import { lazyActions } from "./lazy-actions";

const init = lazyActions(() => require("../init") as typeof import("../init"));
const serve = lazyActions(() => require("../serve") as typeof import("../serve"));
const keys = lazyActions(() => require("../keys") as typeof import("../keys"));
const backup = lazyActions(() => require("../backup") as typeof import("../backup"));
const restore = lazyActions(() => require("../restore") as typeof import("../restore"));
const startAfresh = lazyActions(() => require("../start-afresh") as typeof import("../start-afresh"));
const doctor = lazyActions(() => require("../doctor") as typeof import("../doctor"));

export function registerOperations(program: Command): void {
  program
    .command("init")
    .description(`write ${DEFAULT_CONFIG_FILE} and fresh keys in this folder`)
    .action(init("init"));

  program.command("serve").description("migrate the database and serve until SIGTERM or SIGINT").action(serve("serve"));

  program
    .command("doctor")
    .description("check the keys, the store, each chain, mail, SMS and the public URL; exit with 1 on a fault")
    .option("--json", "print one JSON object")
    .action(doctor("run"));

  registerKeys(program.command("keys").description("manage the encryption and signing keys"));

  program
    .command("backup <file>")
    .description("write a consistent copy of the database, without the keys, to a new file while serving")
    .action(backup("backup"));

  program
    .command("restore [file]")
    .description("load a backup into an empty database, and end what may have been spent since it was taken")
    .option("--in-place", "load nothing: the database has been restored by other means")
    .addOption(
      new Option("--backup-codes <fate>", "weakened codes sign in, but approve nothing")
        .choices(BACKUP_CODE_FATES)
        .default("weaken"),
    )
    .action(restore("run"));

  program
    .command("start-afresh")
    .description("give these keys an empty store in place of a lost one; every wallet that enrols is put on hold")
    .action(startAfresh("run"));
}

function registerKeys(group: Command): void {
  group
    .command("rotate")
    .description("encrypt all secrets with a new key while serving; run it again to resume")
    .option("--session-key", "replace the key that signs JWTs instead, which ends them all")
    .action(keys("rotate"));
  group
    .command("status")
    .description("show which keys the database needs, and which each running instance has")
    .action(keys("status"));
  group
    .command("generate")
    .description("print a new key, and its address for use as a signing key")
    .action(keys("generate"));
}
