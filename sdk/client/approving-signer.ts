import type * as Ethers from "ethers";
import type {
  Authorization,
  AuthorizationRequest,
  BlockTag,
  Provider,
  Signer,
  TransactionLike,
  TransactionRequest,
  TransactionResponse,
} from "ethers";
import { ApprovalFlow, type Calldata, type FlowSettings, type Intent } from "./approval-flow";
import { throwNoTarget, TwoFactorError } from "./errors";
import type { Node } from "./simulator";

/** A signer that has an `address` property if the one inside it does, as Hardhat's signers and wallets do. */
export type WrappedSigner<S extends Signer> = Signer &
  Pick<S, Extract<keyof S, "address">> & {
    /**
     * Approves, with one code, calls that this signer will make from inside a `multicall` or through a forwarder.
     * Those that need no approval come back as they are.
     */
    approveCalls(calls: InnerCall[]): Promise<ApprovedInnerCall[]>;
  };

type InnerCall = Pick<TransactionRequest, "to" | "data" | "value">;

interface ApprovedInnerCall {
  to: string;
  data: string;
  value: bigint;
}

/**
 * Puts approvals into the calldata, and leaves gas, nonces and sending to the signer inside. ethers is handed in, so
 * that the test helpers can load where it is not installed.
 */
export function approvingSigner<S extends Signer>(
  { AbstractSigner, copyRequest, getBigInt }: Pick<typeof Ethers, "AbstractSigner" | "copyRequest" | "getBigInt">,
  signer: S,
  settings: FlowSettings,
): WrappedSigner<S> {
  function withData(tx: TransactionRequest, [data]: Calldata): TransactionRequest {
    return data ? { ...copyRequest(tx), data } : tx;
  }

  class ApprovingSigner extends AbstractSigner {
    readonly address: unknown;
    readonly #inner: Signer;
    readonly #flow: ApprovalFlow;

    constructor(inner: Signer & { address?: unknown }) {
      super(inner.provider);
      this.address = inner.address;
      this.#inner = inner;
      this.#flow = new ApprovalFlow(nodeOf(inner), settings);
    }

    override async sendTransaction(tx: TransactionRequest): Promise<TransactionResponse> {
      return this.#flow.send(await this.#intentOf(tx), (data) => this.#inner.sendTransaction(withData(tx, data)));
    }

    async signTransaction(tx: TransactionRequest): Promise<string> {
      return this.#flow.send(await this.#intentOf(tx), (data) => this.#inner.signTransaction(withData(tx, data)));
    }

    override async estimateGas(tx: TransactionRequest): Promise<bigint> {
      return this.#flow.preview(await this.#intentOf(tx), (data) => this.#inner.estimateGas(withData(tx, data)));
    }

    override async populateTransaction(tx: TransactionRequest): Promise<TransactionLike> {
      return this.#flow.preview(await this.#intentOf(tx), (data) =>
        this.#inner.populateTransaction(withData(tx, data)),
      );
    }

    override async call(tx: TransactionRequest): Promise<string> {
      try {
        return await this.#inner.call(tx);
      } catch (error) {
        const plain = (tx.blockTag ?? "latest") === "latest";
        const retry = (data: Calldata) => this.#inner.call(withData(tx, data));
        return this.#flow.retryCall(error, await this.#intentOf(tx), plain, retry);
      }
    }

    async approveCalls(calls: InnerCall[]): Promise<ApprovedInnerCall[]> {
      const inner = await Promise.all(calls.map((call) => this.#intentOf(call)));
      const resolved = inner.map(({ calls: [call] }) => call ?? throwNoTarget());
      const calldata = await this.#flow.approveInner(this.#inner, resolved);
      return resolved.map(({ to, value }, index) => ({ to, data: calldata[index] as string, value }));
    }

    connect(provider: Provider | null): Signer {
      return new ApprovingSigner(this.#inner.connect(provider));
    }

    getAddress(): Promise<string> {
      return this.#inner.getAddress();
    }

    override getNonce(blockTag?: BlockTag): Promise<number> {
      return this.#inner.getNonce(blockTag);
    }

    signMessage(message: string | Uint8Array): Promise<string> {
      return this.#inner.signMessage(message);
    }

    signTypedData(...typedData: Parameters<Signer["signTypedData"]>): Promise<string> {
      return this.#inner.signTypedData(...typedData);
    }

    override authorize(authorization: AuthorizationRequest): Promise<Authorization> {
      return this.#inner.authorize(authorization);
    }

    async #intentOf(tx: TransactionRequest): Promise<Intent> {
      const { to, data, value, chainId, gasLimit } = await this.populateCall(tx);
      const caller = await this.getAddress();
      return {
        sender: this.#inner,
        calls: [to ? { caller, to, data: data ?? "0x", value: getBigInt(value ?? 0) } : undefined],
        chainId: chainId ? Number(chainId) : undefined,
        hasGasLimit: Boolean(gasLimit),
      };
    }
  }

  return new ApprovingSigner(signer) as Signer as WrappedSigner<S>;
}

/** Every JSON-RPC provider of ethers has `send`, and so does Hardhat's. */
export type RpcProvider = Provider & { send?(method: string, params: unknown[]): Promise<unknown> };

export function providerOf({ provider }: Signer): RpcProvider {
  if (!provider) throw new TwoFactorError("chain_unavailable", "The signer is not connected to a provider.");
  return provider;
}

function nodeOf(signer: Signer): Node {
  return {
    chainId: async () => Number((await providerOf(signer).getNetwork()).chainId),
    async ethCall(transaction, blockTag, stateOverrides) {
      const provider = providerOf(signer);
      // `send` also goes past ethers' short cache, which could answer from before the last transaction.
      if (!provider.send) return provider.call({ ...transaction, blockTag });
      const params = stateOverrides ? [transaction, blockTag, stateOverrides] : [transaction, blockTag];
      return (await provider.send("eth_call", params)) as string;
    },
  };
}
