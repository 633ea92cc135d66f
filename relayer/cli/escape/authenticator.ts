import { Contract, Interface, keccak256, ZeroAddress, type JsonRpcProvider } from "ethers";
import { authenticatorArtifact } from "../../../sdk/protocol/artifacts";
import type { Escape } from "../../../sdk/protocol/escape";
import { revertDataOf } from "../../../sdk/protocol/node-errors";
import type { TwoFactorAuthentication } from "../../../typechain-types/contracts/TwoFactorAuthentication";
import { SetupError } from "../../common/errors";

/** Times are the chain's, in Unix seconds. `none` is also an escape that has been used or voided. */
export type Standing = { state: "none" } | { state: "waiting" | "ready" | "lapsed"; readyAt: number; lapsesAt: number };

export const isPending = ({ state }: Standing): boolean => state === "waiting" || state === "ready";

export const authenticatorAbi = new Interface(authenticatorArtifact().abi);

/** An authenticator that has escapes, read through a node. */
export class Authenticator {
  private constructor(
    readonly provider: JsonRpcProvider,
    readonly address: string,
    readonly contract: TwoFactorAuthentication,
    readonly delay: number,
    readonly window: number,
  ) {}

  static async at(provider: JsonRpcProvider, address: string): Promise<Authenticator> {
    await requireCode(provider, address);
    const contract = new Contract(address, authenticatorAbi, provider) as unknown as TwoFactorAuthentication;
    const delay = await unlessAbsent(contract.ESCAPE_DELAY());
    if (delay !== undefined) {
      return new Authenticator(provider, address, contract, Number(delay), Number(await contract.ESCAPE_WINDOW()));
    }
    if ((await unlessAbsent(contract.getRecoveryWallet(ZeroAddress))) === undefined) {
      throw new SetupError(`${address} is not an authenticator.`);
    }
    throw new SetupError(
      `The authenticator ${address} is of release 0.1.0, which has no escapes. The call needs a relayer's approval, ` +
        "or the contract's owner to switch protection off.",
    );
  }

  async standingOf(escape: Escape): Promise<Standing> {
    const { primaryWallet, caller, target, value, call } = escape;
    const readyAt = Number(await this.contract.escapeReadyAt(primaryWallet, caller, target, value, keccak256(call)));
    if (readyAt !== 0) {
      const { timestamp } = await this.block("latest");
      return { state: timestamp < readyAt ? "waiting" : "ready", readyAt, lapsesAt: readyAt + this.window };
    }
    const lapsesAt = await this.lapsedAt(escape);
    return lapsesAt === undefined ? { state: "none" } : { state: "lapsed", readyAt: lapsesAt - this.window, lapsesAt };
  }

  async block(tag: number | "latest"): Promise<{ number: number; timestamp: number }> {
    const block = await this.provider.getBlock(tag);
    if (!block) throw new SetupError(`The node does not have block ${tag}.`);
    return block;
  }

  /** No getter shows a lapsed escape, but the refusal to spend it does. */
  private async lapsedAt({ primaryWallet, caller, target, value, call }: Escape): Promise<number | undefined> {
    try {
      const callHash = keccak256(call);
      await this.contract.verifySignature.staticCall(primaryWallet, caller, value, callHash, "0x", { from: target });
    } catch (error) {
      const refusal = refusalOf(error);
      if (refusal?.name === "TwoFactorEscapeLapsed") return Number(refusal.args[0]);
    }
    return undefined;
  }
}

/** The authenticator of a protected contract, or undefined if the contract does not say. */
export async function authenticatorOf(provider: JsonRpcProvider, target: string): Promise<string | undefined> {
  await requireCode(provider, target);
  const contract = new Contract(target, ["function twoFactorAuthenticator() view returns (address)"], provider);
  return unlessAbsent(contract.getFunction("twoFactorAuthenticator")().then(String));
}

/** What a call reverted with, by name where the authenticator knows it. Undefined where the node itself failed. */
export function refusalOf(error: unknown): { name: string; args: readonly unknown[]; text: string } | undefined {
  const data = revertDataOf(error);
  if (data === undefined) return undefined;
  try {
    const known = authenticatorAbi.parseError(data);
    if (known) return { name: known.name, args: known.args, text: `${known.name}(${known.args.join(", ")})` };
  } catch {
    // Too short to be an error, or cut off.
  }
  return { name: "", args: [], text: data === "0x" ? "no reason" : data };
}

async function requireCode(provider: JsonRpcProvider, address: string): Promise<void> {
  if ((await provider.getCode(address)) !== "0x") return;
  throw new SetupError(`There is no contract at ${address} on chain ${(await provider.getNetwork()).chainId}.`);
}

/** A contract without the function reverts, or its fallback answers with nothing. A node's failure is thrown. */
async function unlessAbsent<T>(answer: Promise<T>): Promise<T | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (revertDataOf(error) !== undefined || (error as { code?: unknown }).code === "BAD_DATA") return undefined;
    throw error;
  }
}
