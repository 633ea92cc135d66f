import { setTimeout as pause } from "node:timers/promises";
import { FetchRequest, JsonRpcProvider, type Provider, type TransactionReceipt } from "ethers";
import { MINUTE, SECOND } from "../common/clock";
import { messageOf, SetupError } from "../common/errors";
import { inform } from "./output";

// How commands that send transactions reach a chain.

const POLL_INTERVAL = SECOND;
const PATIENCE_MINUTES = 30;

interface EthersError {
  error?: { message?: string };
  info?: EthersError;
  shortMessage?: string;
}

/** ethers' full messages repeat the URL, which often holds an API key. */
export function briefly(error: unknown): string {
  const { error: fromNode, info, shortMessage } = error as EthersError;
  return fromNode?.message ?? info?.error?.message ?? shortMessage ?? messageOf(error);
}

/** The caller destroys the provider. */
export async function connect(
  rpcUrl: string,
  timeout = MINUTE,
): Promise<{ provider: JsonRpcProvider; chainId: number }> {
  if (!/^https?:\/\//.test(rpcUrl)) throw new SetupError("--rpc-url: must be an http or https URL.");
  const request = new FetchRequest(rpcUrl);
  request.timeout = timeout;
  // With its cache, ethers would give two transactions in a row the same nonce.
  const options = { staticNetwork: true, cacheTimeout: -1 };
  // Told of no network, ethers would try to find it out for ever.
  const probe = new JsonRpcProvider(request, 1, options);
  try {
    const chainId = Number(await probe.send("eth_chainId", []));
    return { provider: new JsonRpcProvider(request, chainId, options), chainId };
  } catch (error) {
    throw new SetupError(`--rpc-url: the node cannot be reached: ${briefly(error)}`);
  } finally {
    probe.destroy();
  }
}

/**
 * A transaction that has been sent is mined whatever the node says meanwhile, so no error ends the wait: Geth answers
 * "transaction indexing is in progress" after each start, and hosted nodes have bad moments.
 */
export async function waitForReceipt(provider: Provider, hash: string): Promise<TransactionReceipt> {
  let reported: string | undefined;
  const report = (error: unknown): null => {
    if (briefly(error) !== reported) inform(`Still waiting. The node says: ${(reported = briefly(error))}`);
    return null;
  };
  for (const giveUpAt = Date.now() + PATIENCE_MINUTES * MINUTE; Date.now() < giveUpAt; await pause(POLL_INTERVAL)) {
    const receipt = await provider.getTransactionReceipt(hash).catch(report);
    if (receipt?.status === 0) throw new SetupError(`Transaction ${hash} reverted.`);
    if (receipt) return receipt;
  }
  throw new SetupError(
    `Transaction ${hash} has no receipt after ${PATIENCE_MINUTES} minutes. It may still be mined: look it up first.`,
  );
}
