import { MAX_CALLS } from "../protocol/approval";
import { splitTrailer } from "../protocol/trailer";
import type { Approver, Call, MessageSigner } from "./approver";
import { TwoFactorError } from "./errors";
import type { Library } from "./library";
import { approvalErrorOf } from "./reverts";
import { lacksApproval, mayHideData, Simulator, type Need, type Node } from "./simulator";

export interface CallOptions {
  /** The wallet that the contract passes to `only2FA`, where that is not the sender. */
  primaryWallet?: string | ((call: Call) => string | undefined);
  /** Overrules the simulation for the calls for which it returns a boolean. */
  needsApproval?: (call: Call) => boolean | undefined;
}

export interface FlowSettings extends CallOptions {
  approver: Approver;
  library: Library;
  /** Whether to find out first if a call would fail anyway: worthwhile where an approval costs the user a code. */
  rehearse: boolean;
  /** The block that simulations run on. */
  blockTag: "latest" | "pending";
}

/** What a wallet has been asked to do: one transaction or a batch. */
export interface Intent {
  sender: MessageSigner;
  /** Undefined stands for a contract creation. */
  calls: (Call | undefined)[];
  /** The chain that the dapp named, if it did. */
  chainId?: number;
  /** The dapp chose a gas limit, so it wants the call sent whether or not it would succeed at present. */
  hasGasLimit?: boolean;
}

/** For each call its approved calldata, or undefined where it goes as it is. */
export type Calldata = (string | undefined)[];

interface UnsentApproval {
  /** Everything that the approval is bound to. */
  key: string;
  call: Call;
  data: string;
  /** When too little of its life is left for a transaction to be mined. */
  staleAt: number;
}

const USABLE_SHARE_OF_LIFETIME = 0.9;

/**
 * What all wrappers share: which calls need an approval, and keeping an approval from the first step that needs it,
 * such as a gas estimate, until its transaction is sent.
 */
export class ApprovalFlow {
  private readonly simulator: Simulator;
  private unsent: UnsentApproval[] = [];
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly node: Node,
    private readonly settings: FlowSettings,
  ) {
    this.simulator = new Simulator(node, settings.blockTag, settings.library);
  }

  /** Runs a step that leaves the approvals unspent, and keeps them. */
  async preview<T>(intent: Intent, step: (calldata: Calldata) => Promise<T>): Promise<T> {
    const approvals = await this.approve(intent, { keep: true });
    return step(approvals.map((approval) => approval?.data)).catch(throwInPlainWords);
  }

  /** Runs a step that spends the approvals. If it fails, as when the wallet's user says no, they serve a retry. */
  async send<T>(intent: Intent, step: (calldata: Calldata) => Promise<T>): Promise<T> {
    // A populated transaction comes back with its approval already in it.
    this.unsent = this.unsent.filter(({ data }) => !intent.calls.some((call) => call?.data === data));
    const approvals = await this.approve(intent, { keep: false });
    try {
      return await step(approvals.map((approval) => approval?.data));
    } catch (error) {
      this.unsent.push(...approvals.filter((approval) => approval !== undefined));
      return throwInPlainWords(error);
    }
  }

  /**
   * Approves calls that the dapp will put inside another, such as a `multicall` or a forwarder's request, and gives
   * the calldata of each. Nothing is kept, since the flow will not see them sent.
   */
  approveInner(sender: MessageSigner, calls: Call[]): Promise<string[]> {
    return this.send({ sender, calls }, (approved) =>
      Promise.resolve(calls.map(({ data }, index) => approved[index] ?? data)),
    );
  }

  /**
   * Answers an `eth_call` that failed with `error`, if all it lacked was an approval. A `plain` one, on the current
   * state, is rehearsed and so costs no code.
   */
  async retryCall(
    error: unknown,
    intent: Intent,
    plain: boolean,
    step: (calldata: Calldata) => Promise<string>,
  ): Promise<string> {
    const [call] = intent.calls;
    if (!call || !(await this.failedForApproval(call, error))) throwInPlainWords(error);
    const result = plain && this.settings.rehearse ? await this.simulator.rehearse(call) : undefined;
    return result ?? this.preview(intent, step);
  }

  /** Whether a signed transaction is a call that was approved, without its approval. It could only revert. */
  lostApproval(signed: string): boolean {
    const keyOf = (...fields: (string | null | undefined)[]) => fields.join().toLowerCase();
    try {
      return this.unsent.some(({ call }) => {
        const { from = call.caller, to, data } = this.settings.library.parseTransaction(signed);
        return keyOf(from, to, data) === keyOf(call.caller, call.to, call.data);
      });
    } catch {
      // A type of transaction that the library does not know is the node's to judge.
      return false;
    }
  }

  private async failedForApproval(call: Call, error: unknown): Promise<boolean> {
    if (!mayHideData(error)) return lacksApproval(error);
    return (await this.simulator.needOf(call).catch(() => "unknown")) === "yes";
  }

  private async approve(intent: Intent, { keep }: { keep: boolean }): Promise<(UnsentApproval | undefined)[]> {
    const chainId = await this.node.chainId();
    if ((intent.chainId ?? chainId) !== chainId) {
      throw new TwoFactorError("unknown_chain", `Switch the wallet from chain ${chainId} to chain ${intent.chainId}.`);
    }
    const calls = await this.selectProtected(intent.calls);
    if (calls.length === 0) return [];
    if (calls.length > MAX_CALLS) {
      throw new TwoFactorError(
        "too_large",
        `One code approves at most ${MAX_CALLS} calls; this needs ${calls.length}.`,
      );
    }
    // One at a time: the user sees one prompt, and a step that waited finds what the one before it obtained.
    const turn = this.lastTurn.then(async () => {
      const approvals = await this.obtain(intent, chainId, calls);
      if (!keep) this.unsent = this.unsent.filter((kept) => ![...approvals.values()].includes(kept));
      return intent.calls.map((call) => call && approvals.get(call));
    });
    this.lastTurn = turn.catch(() => undefined);
    return turn;
  }

  private async selectProtected(calls: Intent["calls"]): Promise<Call[]> {
    const needs = await Promise.all(calls.map((call, index) => this.needOf(call, index)));
    if (!needs.includes("yes")) return [];
    const selected: Call[] = [];
    for (const [index, call] of calls.entries()) {
      if (!call || needs[index] === "no") continue;
      // A call that cannot run without those before it may hide a check. The code is asked for anyway, and a spare
      // trailer does no harm, unless it would cover an approval or an escape that is there already.
      const mayHideCheck = async () => !splitTrailer(call.data) && (await this.simulator.authenticatorOf(call));
      if (needs[index] === "yes" || (await mayHideCheck())) selected.push(call);
    }
    return selected;
  }

  private async needOf(call: Call | undefined, index: number): Promise<Need> {
    if (!call) return "no";
    const overruled = this.settings.needsApproval?.(call);
    if (overruled !== undefined) return overruled ? "yes" : "no";
    if (call.data === "0x") return "no";
    const need = this.simulator.needOf(call);
    return index === 0 ? need : need.catch(() => "unknown");
  }

  private async obtain(intent: Intent, chainId: number, calls: Call[]): Promise<Map<Call, UnsentApproval>> {
    const keyOf = (call: Call) =>
      [chainId, this.primaryWalletOf(call), call.caller, call.to, call.value, call.data].join().toLowerCase();
    const approvals = new Map<Call, UnsentApproval>();
    const lacking = new Map<string, Call[]>();

    this.unsent = this.unsent.filter(({ staleAt }) => staleAt > Date.now());
    for (const call of calls) {
      const kept = this.unsent.find((one) => one.key === keyOf(call) && ![...approvals.values()].includes(one));
      if (kept && !(await this.simulator.refusesApproval({ ...call, data: kept.data }))) {
        approvals.set(call, kept);
        continue;
      }
      this.unsent = this.unsent.filter((one) => one !== kept);
      const wallet = this.primaryWalletOf(call);
      lacking.set(wallet, [...(lacking.get(wallet) ?? []), call]);
    }

    // Only the first call runs on the state that a simulation sees.
    const [first] = intent.calls;
    if (this.settings.rehearse && !intent.hasGasLimit && first && calls.includes(first) && !approvals.has(first)) {
      await this.simulator.rehearse(first);
    }

    for (const [primaryWallet, group] of lacking) {
      const approved = await this.settings.approver({ chainId, primaryWallet, calls: group }, intent.sender);
      for (const [index, call] of group.entries()) {
        const answer = approved[index];
        if (!answer) throw new TwoFactorError("bad_response", "Not every call was approved.");
        const approval = { key: keyOf(call), call, data: answer.data, staleAt: staleAt(answer.deadline) };
        approvals.set(call, approval);
        this.unsent.push(approval);
      }
    }
    return approvals;
  }

  private primaryWalletOf(call: Call): string {
    const { primaryWallet } = this.settings;
    return (typeof primaryWallet === "function" ? primaryWallet(call) : primaryWallet) ?? call.caller;
  }
}

function staleAt(deadline: number): number {
  const now = Date.now();
  const lifetime = deadline * 1000 - now;
  // A new approval that looks expired means that this device's clock is ahead. Then only the chain can judge.
  return lifetime > 0 ? now + lifetime * USABLE_SHARE_OF_LIFETIME : Infinity;
}

/** A contract's own errors stay as they are, since ethers, viem and the dapp already know how to read them. */
function throwInPlainWords(error: unknown): never {
  throw approvalErrorOf(error) ?? error;
}
