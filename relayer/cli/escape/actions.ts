import { Wallet, ZeroAddress, type JsonRpcProvider, type TransactionReceipt } from "ethers";
import { escapeCalldata, type Escape } from "../../../sdk/protocol/escape";
import { decodeSafeTransaction } from "../../../sdk/protocol/safe";
import { SetupError } from "../../common/errors";
import { connect } from "../node";
import { inform, printResult, warn } from "../output";
import { readWalletKey, type KeySource } from "../wallet-key";
import { Authenticator, authenticatorAbi, authenticatorOf, isPending } from "./authenticator";
import { pendingEscapes } from "./pending-escapes";
import { readAddress, readEscape, type EscapeFlags } from "./read-escape";
import { faultOf } from "./rehearse";
import { sendSponsored } from "./send-sponsored";
import { dateOf, explain, tooEarly, tooLate, transact } from "./transact";

interface Flags extends EscapeFlags {
  rpcUrl: string;
  authenticator?: string;
  keystore?: string;
  print?: boolean;
  sponsored?: boolean;
  sponsorKeystore?: string;
}

const NO_ESCAPE =
  "No escape is pending for exactly this wallet, caller, target, value and call. " +
  "It was never announced, or has been used or voided.";

export async function announce(call: string, args: string[], flags: Flags): Promise<void> {
  const escape = readEscape(call, args, flags);
  const { primaryWallet, caller, target, value } = escape;
  await withAuthenticator(flags, async (authenticator) => {
    if (target === authenticator.address) throw new SetupError("The authenticator's own functions take no escape.");
    const recoveryWallet = await authenticator.contract.getRecoveryWallet(primaryWallet);
    if (recoveryWallet === ZeroAddress) {
      throw new SetupError(`${primaryWallet} has no recovery wallet on this chain, and only that can announce.`);
    }
    const announcement = [primaryWallet, caller, target, value, escape.call];
    const data = authenticatorAbi.encodeFunctionData("announceEscape", announcement);
    const transaction = { from: recoveryWallet, to: authenticator.address, value: 0n, data };
    if (flags.print) return print(transaction);

    const sender = await open(authenticator, { keystore: flags.keystore, keyVariable: "ONLY2FA_RECOVERY_KEY" });
    if (sender.address !== recoveryWallet) {
      throw new SetupError(`The recovery wallet of ${primaryWallet} is ${recoveryWallet}, not ${sender.address}.`);
    }
    if (isPending(await authenticator.standingOf(escape))) {
      inform("This escape is announced already, so nothing was sent.");
      return report(authenticator, escape);
    }
    const { hash } = await transact(sender, transaction);
    await report(authenticator, escape, hash);
  });
}

export async function show(call: string | undefined, args: string[], flags: Flags): Promise<void> {
  const wallet = readAddress("--wallet", flags.wallet);
  const escape = call === undefined ? undefined : readEscape(call, args, flags);
  await withAuthenticator(flags, async (authenticator) => {
    if (escape) return report(authenticator, escape);
    const recoveryWallet = await authenticator.contract.getRecoveryWallet(wallet);
    printResult({
      recoveryWallet: recoveryWallet === ZeroAddress ? null : recoveryWallet,
      escapes: (await pendingEscapes(authenticator, wallet)).map(printable),
    });
  });
}

export async function send(call: string, args: string[], flags: Flags): Promise<void> {
  const escape = readEscape(call, args, flags);
  const transaction = {
    from: escape.caller,
    to: escape.target,
    value: escape.value,
    data: escapeCalldata(escape.call),
  };
  await withAuthenticator(flags, async (authenticator) => {
    const standing = await authenticator.standingOf(escape);
    if (standing.state === "none") throw new SetupError(NO_ESCAPE);
    if (standing.state === "lapsed") throw new SetupError(tooLate(standing.lapsesAt));
    if (isForSafeGuard(escape)) {
      const when = `From ${dateOf(standing.readyAt)}`;
      throw new SetupError(`This is a Safe's transaction. ${when}, execute it from the Safe with plain signatures.`);
    }
    if (flags.print) {
      if (standing.state === "waiting") warn(tooEarly(standing.readyAt));
      return print(transaction);
    }
    // Whether it is too early is left to the node's estimate: on a quiet chain the latest block is behind the times.
    const caller = await open(authenticator, { keystore: flags.keystore, keyVariable: "ONLY2FA_CALLER_KEY" });
    if (caller.address !== escape.caller) {
      throw new SetupError(`Only ${escape.caller} can make this call, and the key is that of ${caller.address}.`);
    }
    const receipt =
      flags.sponsored || flags.sponsorKeystore !== undefined
        ? await sendSponsored(authenticator.provider, caller, {
            call: { target: escape.target, value: escape.value, data: transaction.data },
            deadline: standing.lapsesAt,
            keystore: flags.sponsorKeystore,
            showsCall: (mined) => usesEscape(mined, authenticator, escape),
          })
        : await transact(caller, transaction, " If a thief sweeps it, add --sponsored.");
    const isUsed = usesEscape(receipt, authenticator, escape);
    printResult({ ...printable(escape), state: isUsed ? "used" : standing.state, transactionHash: receipt.hash });
    if (!isUsed) warn("The call was made, but asked for no second factor. The escape is still pending.");
  });
}

async function withAuthenticator(flags: Flags, run: (authenticator: Authenticator) => Promise<void>): Promise<void> {
  const given = flags.authenticator === undefined ? undefined : readAddress("--authenticator", flags.authenticator);
  const target = flags.target === undefined ? undefined : readAddress("--target", flags.target);
  const { provider } = await connect(flags.rpcUrl);
  try {
    await run(await Authenticator.at(provider, await chooseAuthenticator(provider, given, target)));
  } catch (error) {
    // ethers' errors quote the node's URL, which often holds an API key.
    throw error instanceof Error && "shortMessage" in error ? explain(error) : error;
  } finally {
    provider.destroy();
  }
}

async function chooseAuthenticator(provider: JsonRpcProvider, given?: string, target?: string): Promise<string> {
  const own = target === undefined ? undefined : await authenticatorOf(provider, target);
  if (own && given && own !== given) throw new SetupError(`--authenticator: the target's is ${own}, not ${given}.`);
  const chosen = own ?? given;
  if (chosen) return chosen;
  throw new SetupError(
    target ? `${target} names no authenticator. If it is protected, give --authenticator.` : "Give --target.",
  );
}

async function open({ provider }: Authenticator, source: KeySource): Promise<Wallet> {
  return new Wallet(await readWalletKey(source), provider);
}

async function report(authenticator: Authenticator, escape: Escape, transactionHash?: string): Promise<void> {
  const standing = await authenticator.standingOf(escape);
  printResult({ ...printable(escape), ...standing, transactionHash });
  // The node that answers may be behind the one that gave the receipt.
  if (standing.state === "none") return inform(transactionHash ? "The node does not show it yet." : NO_ESCAPE);
  if (standing.state === "lapsed") return inform(tooLate(standing.lapsesAt));
  inform(`The call can be sent from ${dateOf(standing.readyAt)} until ${dateOf(standing.lapsesAt)}.`);
  const fault = isForSafeGuard(escape) ? undefined : await faultOf(authenticator, escape);
  if (fault) warn(fault);
}

/** The guard has no such function: the call only describes a transaction, which the Safe executes. */
const isForSafeGuard = ({ call }: Escape): boolean => decodeSafeTransaction(call) !== undefined;

/** A thief's code on the wallet can make the authenticator log other things. */
function usesEscape({ logs }: TransactionReceipt, { address }: Authenticator, { primaryWallet }: Escape): boolean {
  const [event, wallet] = authenticatorAbi.encodeFilterTopics("EscapeUsed", [primaryWallet]);
  return logs.some((log) => log.address === address && log.topics[0] === event && log.topics[1] === wallet);
}

const printable = (fields: { value: bigint }): object => ({ ...fields, value: fields.value.toString() });

const print = (transaction: { value: bigint }): void => printResult(printable(transaction));
