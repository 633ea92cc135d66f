import type { Command } from "commander";
import { lazyActions } from "./lazy-actions";

const action = lazyActions(() => require("../escape/actions") as typeof import("../escape/actions"));
const approved = lazyActions(
  () => require("../escape/sponsor-approved") as typeof import("../escape/sponsor-approved"),
);

const CALL = 'calldata in hex, or a signature such as "withdrawTo(address,uint256)"';
const PRINT = ["--print", "print the transaction, for another wallet to send"] as const;

export function registerEscape(program: Command): void {
  const escape = program.command("escape").description("make a protected call without the relayer, after 14 days");

  naming(escape.command("announce").argument("<call>", CALL))
    .description("start the delay, with the recovery wallet's key in ONLY2FA_RECOVERY_KEY")
    .option("--keystore <file>", "take that key from an encrypted file")
    .option(...PRINT)
    .action(action("announce"));

  naming(escape.command("show").argument("[call]", CALL))
    .description("show one escape, or without a call all that are pending for the wallet")
    .action(action("show"));

  naming(escape.command("send").argument("<call>", CALL))
    .description("make the call once it is ready, with the caller's key in ONLY2FA_CALLER_KEY")
    .option("--keystore <file>", "take that key from an encrypted file")
    .option("--sponsored", "pay the gas with the key in ONLY2FA_SPONSOR_KEY; sets EIP-7702 code on the caller")
    .option("--sponsor-keystore <file>", "the same, with that key from an encrypted file")
    .option(...PRINT)
    .action(action("send"));

  program
    .command("sponsor")
    .description("send an approved call from a swept wallet (ONLY2FA_CALLER_KEY), with ONLY2FA_SPONSOR_KEY paying")
    .argument("<data>", "the approved calldata")
    .requiredOption("--rpc-url <url>", "a node of the chain")
    .requiredOption("--target <address>", "the protected contract")
    .option("--keystore <file>", "take the wallet's key from an encrypted file")
    .option("--sponsor-keystore <file>", "the same for the sponsor's")
    .action(approved("sponsor"));
}

/** Every step names the escape in the same way, so that none can pick up a call that a thief announced. */
function naming(command: Command): Command {
  return command
    .argument("[arguments...]", "those of the signature; arrays and tuples as JSON")
    .requiredOption("--rpc-url <url>", "a node of the chain")
    .requiredOption("--wallet <address>", "the wallet whose second factor the call needs")
    .option("--target <address>", "the protected contract")
    .option("--caller <address>", "who will make the call (default: the wallet)")
    .option("--value <wei>", "sent with the call", "0")
    .option("--authenticator <address>", "(default: the target's)");
}
