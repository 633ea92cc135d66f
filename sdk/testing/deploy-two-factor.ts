import {
  ContractFactory,
  getBigInt,
  resolveAddress,
  Wallet,
  type AddressLike,
  type BigNumberish,
  type Contract,
  type InterfaceAbi,
  type Signer,
} from "ethers";
import type { FlowSettings } from "../client/approval-flow";
import type { Call } from "../client/approver";
import { approvingProvider, type Eip1193Provider } from "../client/approving-provider";
import { approvingSigner, providerOf, type RpcProvider, type WrappedSigner } from "../client/approving-signer";
import type { Approval } from "../protocol/approval";
import { signApproval } from "../protocol/sign-approval";

export interface TestApprovalOptions {
  /** The wallet that the contract passes to `only2FA`; the sender by default. */
  primaryWallet?: AddressLike;
  /** 300 by default, as on a relayer. */
  ttlSeconds?: number;
  /** Approve with a deadline that has passed: `TwoFactorApprovalExpired`. */
  expired?: boolean;
  /** Approve with a key that the authenticator does not trust: `TwoFactorUntrustedSigner`. */
  untrusted?: boolean;
  /** Sign these fields in place of the call's own. All but `nonce` and `deadline` give `TwoFactorUntrustedSigner`. */
  tamper?: Partial<Approval>;
}

export interface TestCall {
  from: AddressLike;
  to: AddressLike;
  data: string;
  value?: BigNumberish | null;
}

export interface TestTwoFactor {
  /** What a protected contract's constructor takes. */
  address: string;
  /** Connected to its owner. Chai's `revertedWithCustomError` finds the approval errors in it. */
  authenticator: Contract;
  /** The signer, with its calls to protected functions approved. */
  wrap<S extends Signer>(signer: S, options?: TestApprovalOptions): WrappedSigner<S>;
  /** The same for an EIP-1193 provider, for tests written with viem. */
  wrapProvider<P extends Eip1193Provider>(provider: P, options?: TestApprovalOptions): P;
  /** The approved calldata of one call: for a replay, or a call inside a Safe, a multicall or a forwarder. */
  approve(call: TestCall, options?: TestApprovalOptions): Promise<string>;
}

const DEFAULT_TTL_SECONDS = 300;

/**
 * Deploys an authenticator that `owner` owns and that trusts a throwaway key, and approves calls with that key.
 *
 * @example
 * const twoFactor = await deployTwoFactor(owner);
 * const vault = await ethers.deployContract("Vault", [twoFactor.address]);
 * await vault.connect(twoFactor.wrap(alice)).withdraw(1n);
 */
export async function deployTwoFactor(owner: Signer): Promise<TestTwoFactor> {
  if (!owner?.provider) throw new TypeError("deployTwoFactor takes an ethers signer that is connected to a provider.");
  const provider = providerOf(owner);
  const trustedKey = Wallet.createRandom();
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Generated, so absent until contracts are compiled.
  const { abi, bytecode } = require("only2fa/abi/TwoFactorAuthentication.json") as {
    abi: InterfaceAbi;
    bytecode: string;
  };
  const authenticator = await new ContractFactory(abi, bytecode, owner).deploy(owner, [trustedKey.address]);
  await authenticator.waitForDeployment();
  const address = await authenticator.getAddress();
  const deployment = { chainId: (await provider.getNetwork()).chainId, authenticator: address };
  // Only ever counts up, so a nonce is unused whichever snapshot the chain goes back to.
  let nextNonce = 0n;

  async function sign({ caller, to, data, value }: Call, options: TestApprovalOptions) {
    const nonce = nextNonce++;
    const approval = {
      primaryWallet: await resolveAddress(options.primaryWallet ?? caller),
      caller,
      target: to,
      value,
      data,
      nonce,
      deadline: options.expired
        ? (await timestampOf(provider, "latest")) - 1
        : (await timestampOf(provider, "pending")) + (options.ttlSeconds ?? DEFAULT_TTL_SECONDS),
      ...options.tamper,
    };
    const signed = await signApproval(options.untrusted ? Wallet.createRandom() : trustedKey, deployment, approval);
    // The call that is sent stays the true one, whichever was signed.
    return { data: data + signed.slice(approval.data.length), deadline: approval.deadline };
  }

  const settingsOf = (options: TestApprovalOptions): FlowSettings => ({
    approver: ({ calls }) => Promise.all(calls.map((call) => sign(call, options))),
    rehearse: false,
    // The pending block knows of time travel and transactions that have not been mined yet.
    blockTag: "pending",
  });

  return {
    address,
    authenticator: authenticator as Contract,
    wrap: (signer, options = {}) => approvingSigner(signer, settingsOf(options)),
    wrapProvider: (inner, options = {}) => approvingProvider(inner, settingsOf(options)),
    async approve({ from, to, data, value }, options = {}) {
      if (!from) throw new TypeError("approve needs the call's sender in `from`.");
      const call = { caller: await resolveAddress(from), to: await resolveAddress(to), data };
      return (await sign({ ...call, value: getBigInt(value ?? 0) }, options)).data;
    },
  };
}

async function timestampOf(provider: RpcProvider, blockTag: string): Promise<number> {
  // `send` goes past ethers' cache of recent answers, which time travel makes wrong.
  const block = await (provider.send?.("eth_getBlockByNumber", [blockTag, false]) ?? provider.getBlock(blockTag));
  return Number((block as { timestamp: string | number }).timestamp);
}
