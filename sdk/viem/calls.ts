import type { Abi, Account, Address, Client, Hex } from "viem";
import type { Call, MessageSigner } from "../client/approver";
import { throwNoTarget, TwoFactorError } from "../client/errors";
import { listArguments } from "../client/reverts";
import type { Node } from "../client/simulator";
import { splitTrailer } from "../protocol/trailer";
import type { ViemParts } from "./parts";

/** What viem's actions have in common, whether they name a call by its data or by its function. */
export interface CallFields {
  to?: Address | null;
  data?: Hex;
  abi?: Abi;
  functionName?: string;
  args?: readonly unknown[];
  value?: bigint;
  dataSuffix?: Hex;
}

type AnyAccount = Account | Address | null | undefined;

export function nodeOf(client: Client): Node {
  // A smart account's client talks to a bundler, which need not be a node.
  const node = client.account?.type === "smart" ? client.account.client : client;
  return {
    chainId: async () => Number(await node.request({ method: "eth_chainId" })),
    ethCall(transaction, blockTag, stateOverrides) {
      const params = stateOverrides ? [transaction, blockTag, stateOverrides] : [transaction, blockTag];
      // viem would try most reverts three more times.
      return node.request({ method: "eth_call", params } as never, { retryCount: 0 });
    },
  };
}

export function addressOf(viem: ViemParts, client: Client, account: AnyAccount): Address {
  const sender = account ?? client.account;
  if (!sender)
    throw new TwoFactorError("invalid_request", "Give the client or the call an account.", { field: "account" });
  return viem.getAddress(typeof sender === "string" ? sender : sender.address);
}

/** viem has the wallet sign for a JSON-RPC account, and wraps the signature of an undeployed smart account. */
export function senderOf(viem: ViemParts, client: Client, account?: AnyAccount): MessageSigner {
  const address = addressOf(viem, client, account);
  const isOwn = typeof account !== "object" && client.account?.address.toLowerCase() === address.toLowerCase();
  const signer = (isOwn ? client.account : (account ?? client.account)) ?? address;
  return {
    getAddress: () => Promise.resolve(address),
    signMessage: (message) => viem.signMessage(client, { account: signer, message }),
  };
}

/** The call as its contract will see it, with any attribution suffix. */
export function callOf(viem: ViemParts, caller: Address, fields: CallFields): Call {
  const { to, abi, functionName, args, value = 0n, dataSuffix = "0x" } = fields;
  const bare = fields.data ?? (abi ? viem.encodeFunctionData({ abi, functionName, args }) : "0x");
  // A trailer counts only as the last bytes.
  const suffix = splitTrailer(bare) ? "" : dataSuffix.slice(2);
  const data = bare + suffix.padStart(suffix.length + (suffix.length % 2), "0");
  return { caller, to: viem.getAddress(to ?? throwNoTarget()), data, value, ...summaryOf(viem, fields) };
}

export function suffixOf({ dataSuffix }: Client): Hex | undefined {
  return typeof dataSuffix === "string" ? dataSuffix : dataSuffix?.value;
}

function summaryOf(viem: ViemParts, { abi, functionName: name, args = [] }: CallFields): Pick<Call, "summary"> {
  const item = abi && name ? viem.getAbiItem({ abi, name, args }) : undefined;
  if (item?.type !== "function") return {};
  const named = item.inputs.map((input, index) => ({ name: input.name, value: args[index] }));
  return { summary: `${item.name}(${listArguments(named)})` };
}
