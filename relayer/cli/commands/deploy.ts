import type { Command } from "commander";
import { lazyActions } from "./lazy-actions";

const action = lazyActions(() => require("../deploy") as typeof import("../deploy"));

export function registerDeploy(program: Command): void {
  program
    .command("deploy")
    .description("deploy an authenticator that trusts this relayer, with the key in ONLY2FA_DEPLOYER_KEY")
    .requiredOption("--rpc-url <url>", "a node of the chain")
    .action(action("deploy"));
}
