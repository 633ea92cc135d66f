import { Interface, ZeroAddress } from "ethers";
import { z } from "zod";
import type { Clock } from "../common/clock";
import { Refusal } from "../common/errors";
import { hexBytes } from "../common/fields";
import type { ChainSettings, Settings } from "../settings/settings";
import { Nonces } from "../store/nonces";
import type { Store } from "../store/store";
import { HeadClock } from "./head-clock";
import { loadListedContracts, type ListedContract } from "./listed-contracts";
import { NodeClient } from "./node-client";

const reads = new Interface([
  "function getRecoveryWallet(address) view returns (address)",
  "function isTrustedRelayer(address) view returns (bool)",
  "function isValidSignature(bytes32, bytes) view returns (bytes4)",
]);

/** ERC-1271's magic value, as a whole word: a contract that echoes its calldata starts with the same four bytes. */
const VALID_SIGNATURE = "0x1626ba7e".padEnd(66, "0");

const quantity = z
  .string()
  .regex(/^0x[0-9a-f]+$/i)
  .transform(Number);
/** The bound leaves room for any lifetime within the deadline's 48 bits. */
const blockTime = z.object({ timestamp: quantity.pipe(z.int().max(2 ** 47)) }).transform(({ timestamp }) => timestamp);

/** One configured chain: what the relayer reads from it, and its supply of nonces. */
export class Chain {
  readonly head: HeadClock;
  readonly nonces: Nonces;
  /** The contracts that the operator has listed, by address. */
  readonly contracts: Map<string, ListedContract>;
  private readonly node: NodeClient;

  constructor(
    readonly settings: ChainSettings,
    { settings: { limits }, store, clock }: { settings: Settings; store: Store; clock: Clock },
  ) {
    this.node = new NodeClient(settings.chainId, settings.rpcUrl, limits.chainTimeoutSeconds);
    this.contracts = loadListedContracts(settings);
    this.nonces = new Nonces(store);
    this.head = new HeadClock(() => this.node.request("eth_getBlockByNumber", ["latest", false], blockTime), clock);
  }

  /** The chain id that the node itself reports. */
  reportedId(): Promise<number> {
    return this.node.request("eth_chainId", [], quantity);
  }

  async trusts(signer: string): Promise<boolean> {
    const word = await this.call(this.settings.authenticator, "isTrustedRelayer", [signer]);
    return word !== "0x" && BigInt(word) === 1n;
  }

  async recoveryWalletOf(primaryWallet: string): Promise<string | undefined> {
    const word = await this.call(this.settings.authenticator, "getRecoveryWallet", [primaryWallet]);
    if (word.length !== 66) {
      throw new Refusal(
        "chain_unavailable",
        `There is no authenticator at its address on chain ${this.settings.chainId}.`,
      );
    }
    const wallet = `0x${word.slice(-40)}`;
    return wallet === ZeroAddress ? undefined : wallet;
  }

  async contractAccepts(wallet: string, digest: string, signature: string): Promise<boolean> {
    return (await this.call(wallet, "isValidSignature", [digest, signature])).startsWith(VALID_SIGNATURE);
  }

  private async call(to: string, name: string, args: unknown[]): Promise<string> {
    const call = { to, data: reads.encodeFunctionData(name, args) };
    return (await this.node.request("eth_call", [call, "latest"], hexBytes)).toLowerCase();
  }
}
