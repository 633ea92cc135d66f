import {
  AbstractSigner,
  copyRequest,
  getBigInt,
  type Authorization,
  type AuthorizationRequest,
  type BlockTag,
  type Provider,
  type Signer,
  type TransactionLike,
  type TransactionRequest,
  type TransactionResponse,
} from "ethers";
import { ApprovalFlow, type Calldata, type FlowSettings, type Intent } from "./approval-flow";
import { TwoFactorError } from "./errors";
import type { Node } from "./simulator";

/** A signer that has an `address` property if the one inside it does, as Hardhat's signers and wallets do. */
export type WrappedSigner<S extends Signer> = Signer & Pick<S, Extract<keyof S, "address">>;

export function approvingSigner<S extends Signer>(signer: S, settings: FlowSettings): WrappedSigner<S> {
  return new ApprovingSigner(signer, settings) as Signer as WrappedSigner<S>;
}

/** Puts approvals into the calldata, and leaves gas, nonces and sending to the signer inside. */
class ApprovingSigner extends AbstractSigner {
  readonly address: unknown;
  readonly #inner: Signer;
  readonly #settings: FlowSettings;
  readonly #flow: ApprovalFlow;

  constructor(inner: Signer & { address?: unknown }, settings: FlowSettings) {
    super(inner.provider);
    this.address = inner.address;
    this.#inner = inner;
    this.#settings = settings;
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
    return this.#flow.preview(await this.#intentOf(tx), (data) => this.#inner.populateTransaction(withData(tx, data)));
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

  connect(provider: Provider | null): Signer {
    return new ApprovingSigner(this.#inner.connect(provider), this.#settings);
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

function withData(tx: TransactionRequest, [data]: Calldata): TransactionRequest {
  return data ? { ...copyRequest(tx), data } : tx;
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
