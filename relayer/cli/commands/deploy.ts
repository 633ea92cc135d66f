import type { Command } from "commander";
import { lazyActions } from "./lazy-actions";

const action = lazyActions(() => require("../deploy") as typeof import("../deploy"));

export function registerDeploy(program: Command): void {
  program
    .command("deploy")
    .description("deploy an authenticator that trusts this relayer, and add its chain to the settings")
    .requiredOption("--rpc-url <url>", "a node of the chain")
    .option("--owner <address>", "who decides which relayers it trusts, such as a Safe (default: the deployer)")
    .option("--keystore <file>", "the deployer's encrypted key, in place of ONLY2FA_DEPLOYER_KEY")
    .option("--safe-guard", "deploy the guard for Safes too; on a chain that is configured already, only the guard")
    .action(action("deploy"));
}
