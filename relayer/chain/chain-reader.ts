import { Interface, toQuantity, ZeroAddress, ZeroHash } from "ethers";
import { z } from "zod";
import { DAY, toSeconds, type Clock } from "../common/clock";
import { Refusal } from "../common/errors";
import { hexBytes } from "../common/fields";
import type { Log } from "../common/log";
import type { ChainSettings, Settings } from "../settings/settings";
import { contractAccepts } from "./contract-signatures";
import { NodeClient, quantity } from "./node-client";

const reads = new Interface([
  "function getRecoveryWallet(address) view returns (address)",
  "function isTrustedRelayer(address) view returns (bool)",
  "function ESCAPE_WINDOW() view returns (uint256)",
  "function owner() view returns (address)",
  "function isApprover(address, address) view returns (bool)",
  "function twoFactorAuthenticator() view returns (address)",
]);

/** Test chains jump ahead by years. No clock is this far out, but one that counts in other units is. */
const ABSURD_LEAD_YEARS = 50;

const dated = z.object({ timestamp: quantity });
const block = dated.extend({ number: quantity, hash: z.string() });
export type Block = z.output<typeof block>;

/** What the relayer asks a chain's node. */
export class ChainReader {
  readonly node: NodeClient;
  private readonly clock: Clock;

  constructor(
    readonly settings: ChainSettings,
    { settings: { limits }, clock, log }: { settings: Settings; clock: Clock; log: Log },
  ) {
    this.clock = clock;
    this.node = new NodeClient(settings, limits.chainTimeoutSeconds, { clock, log });
  }

  /** The chain id that the node itself reports. */
  reportedId(signal?: AbortSignal): Promise<number> {
    return this.node.request("eth_chainId", [], quantity, signal);
  }

  /** In Unix seconds. */
  async latestTime(): Promise<number> {
    return (await this.latest(dated)).timestamp;
  }

  latestBlock(signal?: AbortSignal): Promise<Block> {
    return this.latest(block, signal);
  }

  async hashOfBlock(number: number, signal?: AbortSignal): Promise<string> {
    return (await this.node.request("eth_getBlockByNumber", [toQuantity(number), false], block, signal)).hash;
  }

  codeAt(address: string): Promise<string> {
    return this.node.request("eth_getCode", [address, "latest"], hexBytes);
  }

  async isAuthenticator(): Promise<boolean> {
    return (await this.call("isTrustedRelayer", [ZeroAddress])) === ZeroHash;
  }

  async isSafeGuard(to: string): Promise<boolean> {
    return (await this.call("isApprover", [ZeroAddress, ZeroAddress], { to })) === ZeroHash;
  }

  async trusts(signer: string): Promise<boolean> {
    const word = await this.call("isTrustedRelayer", [signer]);
    return word !== "0x" && BigInt(word) === 1n;
  }

  async recoveryWalletOf(primaryWallet: string): Promise<string | undefined> {
    const wallet = addressIn(await this.call("getRecoveryWallet", [primaryWallet]));
    if (wallet) return wallet === ZeroAddress ? undefined : wallet;
    const message = `There is no authenticator at its address on chain ${this.settings.chainId}.`;
    throw new Refusal("chain_unavailable", message);
  }

  /** The seconds for which an escape stays ready. Zero on an authenticator of release 0.1.0, which has no escapes. */
  async escapeWindow(signal?: AbortSignal): Promise<number> {
    const word = await this.call("ESCAPE_WINDOW", [], { signal });
    return word === "0x" ? 0 : Number(word);
  }

  async authenticatorsOwner(): Promise<string | undefined> {
    return addressIn(await this.call("owner", []));
  }

  /** The authenticator that a protected contract or a Safe guard asks. */
  async authenticatorOf(to: string): Promise<string | undefined> {
    return addressIn(await this.call("twoFactorAuthenticator", [], { to }));
  }

  contractAccepts(wallet: string, digest: string, signature: string): Promise<boolean> {
    return contractAccepts(this.node, wallet, digest, signature);
  }

  /** Approvals last from the head's time, so a node with an absurd clock would make them last for ever. */
  private async latest<Head extends { timestamp: number }>(
    shape: z.ZodType<Head>,
    signal?: AbortSignal,
  ): Promise<Head> {
    const head = await this.node.request("eth_getBlockByNumber", ["latest", false], shape, signal);
    if (head.timestamp <= toSeconds(this.clock() + ABSURD_LEAD_YEARS * 365 * DAY)) return head;
    const message =
      `The clock of the node of chain ${this.settings.chainId} is absurd: its latest block's timestamp, ` +
      `${head.timestamp}, is over ${ABSURD_LEAD_YEARS} years ahead. Block times must be in seconds, not milliseconds.`;
    throw new Refusal("chain_unavailable", message, { reason: "absurd_clock" });
  }

  private async call(
    name: string,
    args: unknown[],
    { to = this.settings.authenticator, signal }: { to?: string; signal?: AbortSignal } = {},
  ): Promise<string> {
    const call = { to, data: reads.encodeFunctionData(name, args) };
    return (await this.node.request("eth_call", [call, "latest"], hexBytes, signal)).toLowerCase();
  }
}

function addressIn(word: string): string | undefined {
  return word.length === 66 ? `0x${word.slice(-40)}` : undefined;
}
