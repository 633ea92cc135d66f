import type {
  Account,
  Address,
  Calls,
  Chain,
  Client,
  Hex,
  Narrow,
  PublicActions,
  Transport,
  WalletActions,
} from "viem";
import { ApprovalFlow, type Calldata, type FlowSettings, type Intent } from "../client/approval-flow";
import { TwoFactorError } from "../client/errors";
import { splitTrailer } from "../protocol/trailer";
import { addressOf, callOf, nodeOf, senderOf, suffixOf, type CallFields } from "./calls";
import type { ViemParts } from "./parts";

/** viem's own actions with viem's own types, and `approveCalls`. */
export type TwoFactorActions<
  chain extends Chain | undefined = Chain | undefined,
  account extends Account | undefined = Account | undefined,
> = Pick<
  WalletActions<chain, account>,
  "prepareTransactionRequest" | "sendCalls" | "sendTransaction" | "signTransaction" | "writeContract"
> &
  Pick<
    PublicActions<Transport, chain, account>,
    "call" | "estimateContractGas" | "estimateGas" | "simulateContract"
  > & {
    approveCalls: ApproveCalls;
  };

/**
 * Approves, with one code, calls that the account will make from inside a `multicall`, a batch or a user operation, or
 * through a forwarder. Those that need no approval come back as they are.
 */
export type ApproveCalls = <const calls extends readonly unknown[]>(parameters: {
  calls: Calls<Narrow<calls>>;
  account?: Account | Address;
}) => Promise<{ to: Address; data: Hex; value: bigint }[]>;

interface Fields extends CallFields {
  account?: Account | Address | null;
  chain?: Chain | null;
  gas?: bigint;
  calls?: readonly CallFields[];
  blockTag?: string;
  blockNumber?: bigint;
  blockHash?: Hex;
  stateOverride?: unknown;
}

type Action = (fields: Fields) => Promise<unknown>;
type Actions = Record<string, Action>;

/** Each action hands approved calldata to the one that the client had, which still sees to gas, nonces and signing. */
export function approvingActions<chain extends Chain | undefined, account extends Account | undefined>(
  viem: ViemParts,
  extended: Client<Transport, chain, account>,
  settings: FlowSettings,
): TwoFactorActions<chain, account> {
  const client = extended as Client;
  const flow = new ApprovalFlow(nodeOf(client), settings);
  const own = client as unknown as Partial<Actions>;

  /** viem's action of that name, on a client of our choice. */
  const bind = (name: keyof ViemParts, to: object): Action => {
    const action = viem[name] as unknown as (client: object, fields: Fields) => Promise<unknown>;
    return (fields) => action(to, fields);
  };
  const inner = (name: keyof ViemParts): Action => own[name] ?? bind(name, client);
  const hasSender = ({ account = client.account }: Fields) => Boolean(account);

  function intentOf({ account, chain = client.chain, gas }: Fields, calls: readonly CallFields[]): Intent {
    const caller = addressOf(viem, client, account);
    return {
      sender: senderOf(viem, client, account),
      calls: calls.map((call) => (call.to ? callOf(viem, caller, call) : undefined)),
      chainId: chain?.id,
      hasGasLimit: gas !== undefined,
    };
  }

  /** `source` names the function, where the action is part of one that was given an ABI. */
  function single(action: Action, step: "send" | "preview", source?: Fields, dataSuffix?: Hex): Action {
    return async (fields) => {
      if (fields.calls) return batch(action)(fields);
      if (!fields.to || !hasSender(fields)) return action(fields);
      const intent = intentOf(fields, [{ ...functionOf(source), dataSuffix, ...fields }]);
      return flow[step](intent, (calldata) => action(withData(fields, calldata)));
    };
  }

  function batch(action: Action, dataSuffix?: Hex): Action {
    return async (fields) => {
      if (!fields.calls || !hasSender(fields)) return action(fields);
      const intent = intentOf(
        fields,
        // With a suffix, a plain payment would miss its recipient's `receive`.
        fields.calls.map((call) => (call.abi || (call.data ?? "0x") !== "0x" ? { dataSuffix, ...call } : call)),
      );
      return flow.send(intent, (calldata) => {
        const calls = intent.calls.map((call, index) =>
          call ? { to: call.to, data: calldata[index] ?? call.data, value: call.value } : fields.calls?.[index],
        ) as CallFields[];
        if (!calls.some(({ data = "0x" }) => splitTrailer(data))) return action(fields);
        // The client's suffix is now in each call. viem would have the wallet append it again, behind the approvals.
        const plain = { ...client, dataSuffix: undefined, sendTransaction: undefined };
        return (dataSuffix ? bind("sendCalls", plain) : action)({ ...fields, calls });
      });
    };
  }

  function call(source?: Fields): Action {
    const action = inner("call");
    return (fields) =>
      action(fields).catch(async (error: unknown) => {
        if (!fields.to || !hasSender(fields)) throw error;
        const { blockTag = "latest", blockNumber, blockHash, stateOverride } = fields;
        const plain = blockTag === "latest" && (blockNumber ?? blockHash ?? stateOverride) === undefined;
        const retry = async (calldata: Calldata) =>
          ((await action(withData(fields, calldata))) as { data?: Hex }).data ?? "0x";
        const data = await flow.retryCall(
          error,
          intentOf(fields, [{ ...functionOf(source), ...fields }]),
          plain,
          retry,
        );
        return { data: data === "0x" ? undefined : data };
      });
  }

  const sending = (action: Action, source?: Fields) => single(action, "send", source, suffixOf(client));

  /** viem encodes the call, and then looks for the next action on the client that it was given. */
  function withAbi(name: keyof ViemParts, next: (source: Fields) => Actions): Action {
    return (fields) => bind(name, { ...client, ...next(fields) })(fields).catch(throwOwnErrorBare);
  }

  const sendCalls = batch(inner("sendCalls"), suffixOf(client));
  const actions: Actions = {
    call: call(),
    estimateGas: single(inner("estimateGas"), "preview"),
    prepareTransactionRequest: single(inner("prepareTransactionRequest"), "preview"),
    signTransaction: single(inner("signTransaction"), "send"),
    sendTransaction: sending(inner("sendTransaction")),
    sendCalls,
    simulateContract: withAbi("simulateContract", (source) => ({ call: call(source) })),
    estimateContractGas: withAbi("estimateContractGas", (source) => ({
      estimateGas: single(inner("estimateGas"), "preview", source),
    })),
    writeContract: withAbi("writeContract", (source) => ({
      sendTransaction: sending(inner("sendTransaction"), source),
    })),
    async approveCalls({ account, calls = [] }) {
      const resolved = calls.map((one) => callOf(viem, addressOf(viem, client, account), one));
      const calldata = await flow.approveInner(senderOf(viem, client, account), resolved);
      return resolved.map(({ to, value }, index) => ({ to, data: calldata[index], value }));
    },
  };

  // Only some clients, or newer releases of viem, have these.
  const { sendTransactionSync, sendUserOperation, sendCallsSync, waitForCallsStatus } = own;
  if (sendUserOperation) actions.sendUserOperation = batch(sendUserOperation);
  if (sendCallsSync && waitForCallsStatus) {
    actions.sendCallsSync = async (fields) =>
      waitForCallsStatus({ ...fields, ...((await sendCalls(fields)) as object) });
  }
  if (sendTransactionSync) {
    actions.sendTransactionSync = sending(sendTransactionSync);
    actions.writeContractSync = withAbi("writeContract", (source) => ({
      sendTransaction: sending(sendTransactionSync, source),
    }));
  }
  return actions as unknown as TwoFactorActions<chain, account>;
}

function functionOf({ abi, functionName, args }: Fields = {}): CallFields {
  return { abi, functionName, args };
}

/** viem must append no suffix behind a trailer, whether that is new or came with the call. */
function withData(fields: Fields, [approved]: Calldata): Fields {
  const data = (approved as Hex | undefined) ?? fields.data;
  return data && splitTrailer(data) ? { ...fields, data, dataSuffix: "0x" } : fields;
}

/** viem would call it "an unknown error". */
function throwOwnErrorBare(error: unknown): never {
  throw TwoFactorError.find(error) ?? error;
}
