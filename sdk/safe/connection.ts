import type { MessageSigner } from "../client/approver";
import { encodeCall, Words, type Argument } from "../protocol/abi-words";
import { revertDataOf } from "../protocol/node-errors";
import { addressOf, conflict, invalid } from "./refusals";

interface EthersSigner extends MessageSigner {
  provider: object | null;
  sendTransaction(transaction: { to: string; data: string; nonce?: number }): Promise<{ hash: string }>;
}

interface Provider {
  request(args: never): Promise<unknown>;
}

interface ViemWallet extends Provider {
  account: { address: string };
  signMessage(args: { message: string }): Promise<string>;
  sendTransaction(args: never): Promise<string>;
}

/** An EIP-1193 provider, a viem wallet client with an account, or an ethers signer with a JSON-RPC provider. */
export type SafeWallet = Provider | ViemWallet | EthersSigner;

interface Adapter extends MessageSigner {
  request(method: string, ...params: unknown[]): Promise<unknown>;
  submit(to: string, data: string): Promise<string>;
}

const POLL_PAUSE_MS = 1000;
const MAX_POLLS = 600;

function adapt(wallet: SafeWallet): Adapter {
  if (typeof wallet === "object" && wallet && "getAddress" in wallet) {
    const provider = wallet.provider as { send?(method: string, params: unknown[]): Promise<unknown> } | null;
    const send = provider?.send?.bind(provider);
    if (!send) throw invalid("wallet", "must be connected to a JSON-RPC provider");
    return {
      request: (method, ...params) => send(method, params),
      getAddress: () => wallet.getAddress(),
      signMessage: (message) => wallet.signMessage(message),
      async submit(to, data) {
        // ethers remembers a local key's nonce for a moment, and a fast chain mines two transactions within it.
        const count =
          "signingKey" in wallet && (await send("eth_getTransactionCount", [await wallet.getAddress(), "pending"]));
        return (await wallet.sendTransaction({ to, data, nonce: count ? Number(count) : undefined })).hash;
      },
    };
  }
  if (typeof wallet?.request !== "function") {
    throw invalid("wallet", "must be an EIP-1193 provider, a viem wallet client or an ethers signer");
  }
  const request = (method: string, ...params: unknown[]) => wallet.request({ method, params } as never);
  if ("signMessage" in wallet && wallet.account?.address) {
    return {
      request,
      getAddress: () => Promise.resolve(wallet.account.address),
      signMessage: (message) => wallet.signMessage({ message }),
      submit: (to, data) => wallet.sendTransaction({ to, data } as never),
    };
  }
  const getAddress = async (): Promise<string> => {
    const [connected] = (await request("eth_accounts")) as string[];
    return connected ?? addressOf("wallet", ((await request("eth_requestAccounts")) as string[])[0]);
  };
  return {
    request,
    getAddress,
    signMessage: async (message) => (await request("personal_sign", hexOf(message), await getAddress())) as string,
    submit: async (to, data) =>
      (await request("eth_sendTransaction", { from: await getAddress(), to, data })) as string,
  };
}

function hexOf(text: string): string {
  return `0x${[...new TextEncoder().encode(text)].map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

/** The chain, as one wallet reads it and writes to it. */
export class Connection {
  readonly #adapter: Adapter;

  constructor(wallet: SafeWallet) {
    this.#adapter = adapt(wallet);
  }

  get signer(): MessageSigner {
    return this.#adapter;
  }

  async account(): Promise<string> {
    return (await this.#adapter.getAddress()).toLowerCase();
  }

  async chainId(): Promise<number> {
    return Number(await this.#adapter.request("eth_chainId"));
  }

  /** In seconds. */
  async blockTime(): Promise<bigint> {
    const block = (await this.#adapter.request("eth_getBlockByNumber", "latest", false)) as { timestamp: string };
    return BigInt(block.timestamp);
  }

  async hasCode(address: string): Promise<boolean> {
    return (await this.#adapter.request("eth_getCode", address, "latest")) !== "0x";
  }

  async read(to: string, selector: string, ...args: Argument[]): Promise<Words> {
    return new Words(await this.#call({ to, data: encodeCall(selector, ...args) }));
  }

  /** Undefined where there is no contract, or it has no such function. A node's own failure is thrown. */
  async tryRead(to: string, selector: string): Promise<Words | undefined> {
    const result = await this.#call({ to, data: selector }).catch((error: unknown) => {
      if (revertDataOf(error) === undefined) throw error;
      return "0x";
    });
    return result === "0x" ? undefined : new Words(result);
  }

  /** The error with which a call would revert, if it would. */
  async failureOf(from: string, to: string, data: string, value = 0n): Promise<unknown> {
    return this.#call({ from, to, data, value: `0x${value.toString(16)}` }).then(
      () => undefined,
      (error: unknown) => {
        if (revertDataOf(error) === undefined) throw error;
        return error;
      },
    );
  }

  /** Resolves with the transaction's hash once it is mined. */
  async send(to: string, data: string): Promise<string> {
    const hash = await this.#adapter.submit(to, data);
    let lastError: unknown;
    for (let polls = 0; polls < MAX_POLLS; polls++) {
      // The transaction is on its way, so a node's hiccup must not be reported as its failure.
      const receipt = (await this.#adapter.request("eth_getTransactionReceipt", hash).catch((error: unknown) => {
        lastError = error;
      })) as { status: string } | null | undefined;
      if (receipt && Number(receipt.status) === 1) return hash;
      if (receipt) throw conflict("failed", `The transaction ${hash} was mined, and failed.`);
      await new Promise((resolve) => setTimeout(resolve, POLL_PAUSE_MS));
    }
    throw conflict("not_mined", `The transaction ${hash} was sent, and is not mined yet.`, lastError);
  }

  async #call(call: object): Promise<string> {
    return (await this.#adapter.request("eth_call", call, "latest")) as string;
  }
}
