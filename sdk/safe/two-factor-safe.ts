import type { Approver } from "../client/approver";
import type { CodeOptions } from "../client/code-approver";
import { TwoFactorError } from "../client/errors";
import { approverOf, relayerOf, type Dialog, type RelayerOption } from "../client/options";
import type { PageOptions } from "../client/page-approver";
import type { RelayerClient } from "../client/relayer-client";
import { approvalErrorOf } from "../client/reverts";
import { encodeCall, isHex } from "../protocol/abi-words";
import {
  CALL,
  DELEGATECALL,
  encodeMultiSend,
  encodeSafeTransaction,
  MULTI_SEND_CALL_ONLY_ADDRESSES,
  type SafeTransactionFields,
} from "../protocol/safe";
import { Connection, type SafeWallet } from "./connection";
import { assertCouldRun, encodeExecution, ownersSignatures, safeTxHashOf } from "./execution";
import { contractsOf, relayersGuard } from "./find-guard";
import { call, removalCalls, setUpCalls, type RemovalOptions, type SetUpOptions, type Subject } from "./plans";
import { addressOf, conflict, invalid } from "./refusals";
import { AUTHENTICATOR, GUARD } from "./selectors";
import { readState, readStatus, recoveryWalletOf, type SafeStatus } from "./status";
import { callOf, callsIn, fieldsOf, type MetaTransaction, type SafeTransaction } from "./transaction";

/** With `relayer` goes one of `askForCode`, `confirmOnPage` and `dialog`. Without it, all but approving works. */
export interface TwoFactorSafeOptions extends Partial<RelayerOption & CodeOptions & PageOptions> {
  safe: string;
  /** Reads the chain, signs in to the relayer, and pays for gas. */
  wallet: SafeWallet;
  /** The wallet whose second factor approves; `wallet` by default. */
  approver?: string;
  /** By default the relayer's, or without a relayer the Safe's. Name it, and no relayer can choose another. */
  guard?: string;
  dialog?: Dialog;
}

/**
 * One Safe and its two-factor guard. Transactions are protocol-kit's, unchanged, or those of {@link TwoFactorSafe.batch}.
 * Methods that send resolve once the transaction is mined.
 *
 * @example
 * const safe = new TwoFactorSafe({ safe: address, wallet: window.ethereum, relayer, askForCode });
 * await safe.execute(await protocolKit.createTransaction({ transactions: await safe.setUpCalls() }));
 */
export class TwoFactorSafe {
  readonly #safe: string;
  readonly #options: TwoFactorSafeOptions;
  readonly #connection: Connection;
  readonly #relayer: RelayerClient | undefined;
  #approve: Approver | undefined;
  /** The last approval, so that trying again after the wallet said no costs no second code. */
  #unsent: { call: string; approved: string } | undefined;

  constructor(options: TwoFactorSafeOptions) {
    this.#safe = addressOf("safe", options.safe);
    this.#options = options;
    this.#connection = new Connection(options.wallet);
    this.#relayer = options.relayer === undefined ? undefined : relayerOf({ relayer: options.relayer });
  }

  /** The Safe's guard, handler, modules and approvers, and what is still open to the owners' keys alone. */
  async inspect(): Promise<SafeStatus> {
    return (await this.#read()).status;
  }

  /** The calls that protect the Safe, for one batched transaction. The approval is asked for when that is executed. */
  async setUpCalls(options: SetUpOptions = {}): Promise<MetaTransaction[]> {
    const [subject, approver] = await Promise.all([this.#read(), this.#approver()]);
    const calls = setUpCalls(subject, approver, options);
    if (!subject.status.guarded) await this.#assertWayOut(subject, approver);
    return calls;
  }

  /** The calls that remove the guard and its approvers, and put the former fallback handler back. */
  async removalCalls(options: RemovalOptions = {}): Promise<MetaTransaction[]> {
    const subject = await this.#read();
    const formerHandler = await this.#connection.read(subject.guard, GUARD.formerHandler, this.#safe);
    return removalCalls(subject, formerHandler.address(0), options);
  }

  /** The call after which the Safe counts as having signed `hash` under ERC-1271, such as that of a permit. */
  async signingCall(hash: string): Promise<MetaTransaction> {
    if (!isHex(hash) || hash.length !== 66) throw invalid("hash", "must be 32 bytes of hex");
    return call((await this.#read()).guard, GUARD.approveMessage, hash);
  }

  /** The Safe's next transaction, without protocol-kit. Several calls go through Safe's `MultiSendCallOnly`. */
  async batch(calls: MetaTransaction[]): Promise<SafeTransaction> {
    const [first, ...others] = calls.map(callOf);
    if (!first) throw invalid("calls", "must hold at least one call");
    const { nonce } = await readState(this.#connection, this.#safe);
    if (others.length === 0) return { data: { ...first, nonce } };
    const data = encodeMultiSend([first, ...others]);
    for (const to of MULTI_SEND_CALL_ONLY_ADDRESSES) {
      if (await this.#connection.hasCode(to)) return { data: { to, data, operation: DELEGATECALL, nonce } };
    }
    throw conflict("no_multi_send", "Safe's MultiSendCallOnly is not at any of its usual addresses on this chain.");
  }

  /** What the owners sign, and what Safe's own app shows as `safeTxHash`. */
  async hashOf(transaction: SafeTransaction): Promise<string> {
    return safeTxHashOf(this.#connection, this.#safe, fieldsOf(transaction));
  }

  /** Gets the approval that the transaction lacks, if any, and runs it. Gives the hash of the chain's transaction. */
  async execute(transaction: SafeTransaction): Promise<string> {
    const fields = fieldsOf(transaction);
    const subject = await this.#read();
    const { nonce } = subject.status;
    if (fields.nonce !== BigInt(nonce)) throw wrongNonce(fields, nonce);
    const signatures = await ownersSignatures(this.#connection, this.#safe, subject.status, fields, transaction);
    await this.#approveJoining(subject, fields);

    const approvedCall = encodeSafeTransaction(fields);
    if (!(await this.#lacksApproval(subject, approvedCall))) {
      return this.#send(this.#safe, encodeExecution(fields, signatures));
    }
    await assertCouldRun(this.#connection, this.#safe, fields, signatures);
    const approver = await this.#assertApprover(subject);
    return this.#spend(subject, approvedCall, this.#safe, (approved) =>
      encodeExecution(fields, signatures + approver.slice(2) + approved.slice(approvedCall.length)),
    );
  }

  /**
   * Sends the approval to the guard, so that for a day the transaction runs with plain signatures, as from Safe's own
   * app. A wallet that the transaction makes an approver gives its consent this way too. An approval that is in
   * force already is not renewed.
   */
  async approveAhead(transaction: SafeTransaction): Promise<{ until: Date }> {
    const fields = fieldsOf(transaction);
    const subject = await this.#read();
    const { nonce, guarded } = subject.status;
    if (fields.nonce < nonce) throw wrongNonce(fields, nonce);
    const until = await this.#approveJoining(subject, fields);
    if (until) return { until };
    if (!guarded) throw conflict("not_protected", "This Safe is not protected, so its transactions need no approval.");
    await this.#assertApprover(subject);
    return { until: await this.#sendAhead(subject, encodeSafeTransaction(fields)) };
  }

  /**
   * Starts the delay after which this transaction runs with no relayer. `wallet` must be an approver's recovery wallet.
   * The escape is for the transaction's nonce, which nothing but an approval or another escape can use up meanwhile.
   */
  async announceEscape(transaction: SafeTransaction): Promise<{ readyAt: Date }> {
    const fields = fieldsOf(transaction);
    const [{ status, guard, authenticator }, sender] = await Promise.all([this.#read(), this.#connection.account()]);
    if (!status.guarded) throw conflict("not_protected", "This Safe is not protected, so it needs no escape.");
    if (fields.nonce < status.nonce) throw wrongNonce(fields, status.nonce);
    const approver = status.approvers.find(({ recoveryWallet }) => recoveryWallet === sender);
    if (!approver)
      throw conflict("no_recovery_wallet", `${sender} is the recovery wallet of no approver of this Safe.`);
    const bytes = encodeSafeTransaction(fields);
    const args = [approver.address, this.#safe, guard, 0, { bytes }];
    await this.#send(authenticator, encodeCall(AUTHENTICATOR.announceEscape, ...args));
    return { readyAt: dateOf(await this.#ask(guard, GUARD.escapeReadyAt, bytes)) };
  }

  async #read(): Promise<Subject> {
    const [connection, safe] = [this.#connection, this.#safe];
    const state = await readState(connection, safe);
    const named = this.#options.guard && addressOf("guard", this.#options.guard);
    const guard = named || (this.#relayer ? await relayersGuard(connection, this.#relayer) : state.guard);
    if (!guard) throw conflict("no_guard", "This Safe has no guard. To work with one, give `relayer` or `guard`.");
    const contracts = await contractsOf(connection, guard);
    return { safe, ...contracts, status: await readStatus(connection, safe, state, contracts) };
  }

  async #approver(): Promise<string> {
    return addressOf("approver", this.#options.approver ?? (await this.#connection.account()));
  }

  async #assertApprover({ status }: Subject): Promise<string> {
    const approver = await this.#approver();
    if (status.approvers.some(({ address }) => address === approver)) return approver;
    throw conflict("not_approver", `${approver} is no approver of this Safe.`);
  }

  async #assertWayOut({ authenticator, safe }: Subject, approver: string): Promise<void> {
    const recoveryWallet = await recoveryWalletOf(this.#connection, authenticator, approver);
    if (recoveryWallet && recoveryWallet !== safe && approver !== safe) return;
    const message = `${approver} needs a recovery wallet first, and neither may be the Safe: it is the way out if the relayer is lost.`;
    throw conflict("no_recovery_wallet", message);
  }

  /** One of the times that the guard keeps for a call of this Safe, or zero. */
  async #ask(guard: string, selector: string, bytes: string): Promise<bigint> {
    return (await this.#connection.read(guard, selector, this.#safe, { bytes })).uint(0);
  }

  /** False where an approval was sent ahead, or an escape is ready. */
  async #lacksApproval({ status, guard }: Subject, approvedCall: string): Promise<boolean> {
    if (!status.guarded || (await this.#ask(guard, GUARD.approvedUntil, approvedCall))) return false;
    const readyAt = await this.#ask(guard, GUARD.escapeReadyAt, approvedCall);
    if (readyAt && (await this.#connection.blockTime()) >= readyAt) return false;
    if (this.#relayer) return true;
    const why = readyAt ? `The escape is not ready until ${dateOf(readyAt).toUTCString()}.` : "It has no escape.";
    throw new TwoFactorError(
      "approval_missing",
      `This transaction needs an approval, and no relayer was given. ${why}`,
    );
  }

  /** If the transaction makes this wallet an approver, sends that approval ahead, since owners may sign for days. */
  async #approveJoining(subject: Subject, fields: SafeTransactionFields): Promise<Date | undefined> {
    const approver = await this.#approver();
    const adding = encodeCall(GUARD.addApprover, approver);
    const joins = callsIn(fields).some(
      ({ to, data, operation }) => to === subject.guard && data === adding && operation === CALL,
    );
    if (!joins) return undefined;
    await this.#assertWayOut(subject, approver);
    return this.#sendAhead(subject, adding);
  }

  /** Gives the time at which the approval ends. */
  async #sendAhead(subject: Subject, approvedCall: string): Promise<Date> {
    const approvedUntil = () => this.#ask(subject.guard, GUARD.approvedUntil, approvedCall);
    const until = await approvedUntil();
    if (until) return dateOf(until);
    const approver = await this.#approver();
    await this.#spend(subject, approvedCall, subject.guard, (bytes) =>
      encodeCall(GUARD.approveAhead, this.#safe, approver, { bytes }),
    );
    return dateOf(await approvedUntil());
  }

  /** Gets the approval of `data`, and sends `to` the calldata that `carry` puts it in. */
  async #spend({ guard }: Subject, data: string, to: string, carry: (approved: string) => string): Promise<string> {
    const connection = this.#connection;
    const kept = this.#unsent?.call === data ? carry(this.#unsent.approved) : undefined;
    if (kept && !(await connection.failureOf(await connection.account(), to, kept))) return this.#send(to, kept);

    if (!this.#relayer) throw invalid("relayer", "is needed to approve");
    this.#approve ??= approverOf(this.#relayer, this.#options);
    const request = { chainId: await connection.chainId(), primaryWallet: await this.#approver() };
    const calls = [{ caller: this.#safe, to: guard, value: 0n, data }];
    const [approval] = await this.#approve({ ...request, calls }, connection.signer);
    if (!approval) throw new TwoFactorError("bad_response", "The call was not approved.");
    this.#unsent = { call: data, approved: approval.data };
    return this.#send(to, carry(approval.data));
  }

  #send(to: string, data: string): Promise<string> {
    return this.#connection.send(to, data).catch((error: unknown) => {
      throw approvalErrorOf(error) ?? error;
    });
  }
}

function wrongNonce({ nonce }: SafeTransactionFields, next: number): TwoFactorError {
  return conflict("wrong_nonce", `This transaction has the nonce ${nonce}, and the Safe's next is ${next}.`);
}

function dateOf(seconds: bigint): Date {
  return new Date(Number(seconds) * 1000);
}
