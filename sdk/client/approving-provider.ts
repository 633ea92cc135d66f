import { EXECUTION_REVERTED, isUserRejection, USER_REJECTED } from "../protocol/node-errors";
import { ApprovalFlow, type Calldata, type FlowSettings, type Intent } from "./approval-flow";
import { TwoFactorError } from "./errors";

/** Any EIP-1193 provider, however narrowly its library types the methods. */
export interface Eip1193Provider {
  request(args: never): Promise<unknown>;
}

interface RpcRequest {
  method: string;
  params?: unknown;
}

interface RpcTransaction {
  from?: string;
  to?: string | null;
  data?: string;
  /** Another name for `data`. */
  input?: string;
  value?: string;
  gas?: string;
  chainId?: string;
}

/** The parameter of EIP-5792's `wallet_sendCalls`. */
interface RpcBatch {
  from?: string;
  chainId?: string;
  calls: RpcTransaction[];
}

/** EIP-1193. Like the other two that are thrown here, it is no code that libraries retry on with a new prompt. */
const UNAUTHORIZED = 4100;

export function approvingProvider<P extends Eip1193Provider>(provider: P, settings: FlowSettings): P {
  const request = approvingRequest((args) => provider.request(args as never), settings);
  // Events and flags such as `isMetaMask` stay the wallet's. The target is empty because wallets freeze themselves.
  return new Proxy({} as P, {
    has: (_, key) => key in provider,
    get(_, key) {
      if (key === "request") return request;
      const member: unknown = Reflect.get(provider, key);
      return typeof member === "function" ? (member.bind(provider) as unknown) : member;
    },
  });
}

type Request = (args: RpcRequest) => Promise<unknown>;

function approvingRequest(forward: Request, settings: FlowSettings): Request {
  const { getAddress } = settings.library;
  const rpc = <T = string>(method: string, ...params: unknown[]) => forward({ method, params }) as Promise<T>;
  const flow = new ApprovalFlow(
    {
      chainId: async () => Number(await rpc("eth_chainId")),
      ethCall: (transaction, blockTag, overrides) =>
        rpc("eth_call", transaction, blockTag, ...(overrides ? [overrides] : [])),
    },
    settings,
  );

  async function intentOf({ from, chainId, gas }: RpcTransaction, transactions: RpcTransaction[]): Promise<Intent> {
    const account = from ?? (await rpc<string[]>("eth_accounts"))[0];
    if (!account) throw new TwoFactorError("invalid_request", "Connect a wallet first.", { field: "from" });
    const caller = getAddress(account);
    return {
      sender: {
        getAddress: () => Promise.resolve(caller),
        signMessage: (message) => rpc("personal_sign", hexOfText(message), caller).catch(throwCannotSignIn),
      },
      calls: transactions.map(({ to, data, input, value }) =>
        to ? { caller, to: getAddress(to), data: data ?? input ?? "0x", value: quantityOf(value) } : undefined,
      ),
      chainId: chainId ? Number(chainId) : undefined,
      hasGasLimit: Boolean(gas),
    };
  }

  async function handle(args: RpcRequest): Promise<unknown> {
    const [first, ...rest] = Array.isArray(args.params) ? (args.params as unknown[]) : [];
    // A viem local account estimates through the provider and then signs, out of its reach, the bare call.
    if (args.method.startsWith("eth_sendRawTransaction") && flow.lostApproval(String(first))) {
      throw new TwoFactorError(
        "approval_missing",
        "This transaction was signed without its two-factor approval. Use the viem extension, or RelayerClient.approve.",
      );
    }
    if (typeof first !== "object" || first === null) return forward(args);
    const forwardWith = (changed: object) => forward({ ...args, params: [changed, ...rest] });
    const tx = first as RpcTransaction;
    const step = ([data]: Calldata) => forwardWith(withData(tx, data)) as Promise<string>;

    switch (args.method) {
      case "eth_sendTransaction":
      case "wallet_sendTransaction":
      case "eth_signTransaction":
        return flow.send(await intentOf(tx, [tx]), step);
      // Without a sender there is nobody to approve for, and nobody to ask.
      case "eth_estimateGas":
        return tx.from ? flow.preview(await intentOf(tx, [tx]), step) : forward(args);
      case "eth_call":
        return forward(args).catch(async (error: unknown) => {
          if (!tx.from) throw error;
          const plain = rest.length <= 1 && (rest[0] ?? "latest") === "latest";
          return flow.retryCall(error, await intentOf(tx, [tx]), plain, step);
        });
      case "wallet_sendCalls": {
        const batch = first as RpcBatch;
        if (!Array.isArray(batch.calls)) return forward(args);
        return flow.send(await intentOf(batch, batch.calls), (calldata) =>
          forwardWith({ ...batch, calls: batch.calls.map((call, index) => withData(call, calldata[index])) }),
        );
      }
      default:
        return forward(args);
    }
  }

  return (args) => handle(args).catch(throwAsRpcError);
}

function hexOfText(text: string): string {
  return `0x${Array.from(new TextEncoder().encode(text), (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

function quantityOf(value = "0x"): bigint {
  return value && value !== "0x" ? BigInt(value) : 0n;
}

function withData(tx: RpcTransaction, data: string | undefined): RpcTransaction {
  if (!data) return tx;
  return tx.input ? { ...tx, data, input: data } : { ...tx, data };
}

/** A node's own words for a key that it lacks, such as "Unknown account", would not say what to do. */
function throwCannotSignIn(cause: unknown): never {
  if (isUserRejection(cause)) throw cause;
  const message =
    "The wallet did not sign in. For a key that this provider does not hold, use the viem extension or RelayerClient.approve.";
  throw new TwoFactorError("cannot_sign_in", message, { cause });
}

/** EIP-1193 wants a numeric `code`, so the client's error travels as the cause. */
function throwAsRpcError(error: unknown): never {
  if (!(error instanceof TwoFactorError)) throw error;
  const thrown = new Error(error.message, { cause: error });
  if (error.data) throw Object.assign(thrown, { code: EXECUTION_REVERTED, data: error.data });
  throw Object.assign(thrown, { code: error.code === "cancelled" ? USER_REJECTED : UNAUTHORIZED });
}
