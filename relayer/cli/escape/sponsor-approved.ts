import { isHexString, Wallet, type TransactionReceipt } from "ethers";
import { splitTrailer } from "../../../sdk/protocol/trailer";
import { HOUR, toSeconds } from "../../common/clock";
import { SetupError } from "../../common/errors";
import { connect } from "../node";
import { printResult } from "../output";
import { readWalletKey } from "../wallet-key";
import { readAddress } from "./read-escape";
import { sendSponsored } from "./send-sponsored";
import { explain } from "./transact";

interface Flags {
  rpcUrl: string;
  target: string;
  keystore?: string;
  sponsorKeystore?: string;
}

/** `only2fa sponsor`: sends a call that the relayer has approved, for a wallet that is swept of its gas. */
export async function sponsor(data: string, flags: Flags): Promise<void> {
  const target = readAddress("--target", flags.target);
  if (!isHexString(data, true) || !splitTrailer(data)) {
    throw new SetupError("Give the approved data in hex, with its trailer, as the portal copies it.");
  }
  const key = await readWalletKey({ keystore: flags.keystore, keyVariable: "ONLY2FA_CALLER_KEY" });
  const { provider } = await connect(flags.rpcUrl);
  try {
    const head = (await provider.getBlock("latest"))?.timestamp ?? 0;
    const { hash } = await sendSponsored(provider, new Wallet(key, provider), {
      call: { target, value: 0n, data },
      deadline: Math.max(head, toSeconds(Date.now())) + toSeconds(HOUR),
      keystore: flags.sponsorKeystore,
      showsCall: ({ logs }: TransactionReceipt) => logs.some(({ address }) => address === target),
    });
    printResult({ transactionHash: hash });
  } catch (error) {
    // ethers' errors quote the node's URL, which often holds an API key.
    throw error instanceof Error && "shortMessage" in error ? explain(error) : error;
  } finally {
    provider.destroy();
  }
}
