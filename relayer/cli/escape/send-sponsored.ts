import { Wallet, type JsonRpcProvider, type TransactionReceipt } from "ethers";
import { SetupError } from "../../common/errors";
import { readWalletKey } from "../wallet-key";
import { saltCall, sponsoredAccount, sponsoredTransaction } from "./sponsor";
import { transact } from "./transact";

interface SponsoredCall {
  call: { target: string; value: bigint; data: string };
  deadline: number;
  /** The sponsor's. */
  keystore: string | undefined;
  showsCall(receipt: TransactionReceipt): boolean;
}

/** Has `caller` make a call for which the sponsor pays. */
export async function sendSponsored(
  provider: JsonRpcProvider,
  caller: Wallet,
  { call, deadline, keystore, showsCall }: SponsoredCall,
): Promise<TransactionReceipt> {
  const source = {
    keystore,
    keyVariable: "ONLY2FA_SPONSOR_KEY",
    passwordVariable: "ONLY2FA_SPONSOR_KEYSTORE_PASSWORD",
  };
  const sponsor = new Wallet(await readWalletKey(source), provider);
  if (sponsor.address === caller.address) throw new SetupError("The sponsor must be another wallet than the caller.");

  // Before the sponsor pays for a deployment. A swept wallet has no value to try a call with.
  if (call.value === 0n) await provider.estimateGas({ from: caller.address, to: call.target, data: call.data });
  const code = String((await transact(sponsor, { data: sponsoredAccount.bytecode })).contractAddress);
  const { chainId } = await provider.getNetwork();
  const sponsoring = { chainId, code, calls: [call, saltCall()], deadline };
  const receipt = await transact(sponsor, await sponsoredTransaction(caller, sponsoring));

  // A void authorization fails no transaction: the wallet's earlier code runs, and may accept anything.
  const hasCode = (await provider.getCode(caller.address)).endsWith(code.slice(2).toLowerCase());
  if (!hasCode && !showsCall(receipt)) {
    throw new SetupError(
      `Transaction ${receipt.hash} did not make the call. Someone else has sent from ${caller.address} meanwhile. ` +
        "Try again, through a node that keeps pending transactions private.",
    );
  }
  return receipt;
}
