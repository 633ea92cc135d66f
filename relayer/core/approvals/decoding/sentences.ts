import { ZeroAddress } from "ethers";
import type { ReadCall } from "./decode-call";
import { EXEC_TRANSACTION, SAFE_TRANSACTION } from "./inner-calls";
import type { Token } from "./token-names";
import { PERMIT2_BATCH, PERMIT2_SINGLE, UNLIMITED } from "./warnings";

/** What a sentence needs beside the arguments. Addresses have their checksum. */
export interface Scene {
  to: string;
  caller: string;
  /** By default the contract that is called. */
  token(address?: string): Token;
  coin(value: bigint): string;
}

type PermitDetails = [token: string, amount: bigint, expiration: bigint];
type Permit2Transfer = [from: string, to: string, amount: bigint, token: string];
type Permitted = [token: string, amount: bigint];
type Requested = [to: string, amount: bigint];
type SafeFields = [string, bigint, string, bigint, bigint, baseGas: bigint, gasPrice: bigint, string, string];

/** A longer list is no sentence any more, and is left to the arguments. */
const MAX_ITEMS = 8;
const LAST_DATE = BigInt(Date.UTC(9999, 0) / 1000);

const SENTENCES: Record<string, (scene: Scene, ...values: never[]) => string | undefined> = {
  "transfer(address,uint256)": ({ token }, to: string, amount: bigint) =>
    `Send ${token().kind === "nft" ? token().item(amount) : token().amount(amount)} to ${to}`,
  "transferFrom(address,address,uint256)": ({ token }, from: string, to: string, value: bigint) =>
    move(token().amountOrItem(value), from, to),
  "approve(address,uint256)": ({ token }, spender: string, value: bigint) => {
    const { kind } = token();
    if (kind === "fungible") return `Let ${spender} spend ${allowance(token(), value)}`;
    if (kind === "nft" || value < UNLIMITED) return `Let ${spender} take ${token().amountOrItem(value)}`;
    return `Let ${spender} take either one item or ${allowance(token(), value)}`;
  },
  "increaseAllowance(address,uint256)": ({ token }, spender: string, amount: bigint) =>
    `Raise what ${spender} may spend by ${allowance(token(), amount)}`,
  "decreaseAllowance(address,uint256)": ({ token }, spender: string, amount: bigint) =>
    `Lower what ${spender} may spend by ${token().amount(amount)}`,
  "permit(address,address,uint256,uint256,uint8,bytes32,bytes32)": (
    { token },
    ...[owner, spender, amount]: [string, string, bigint]
  ) => `Let ${spender} spend ${allowance(token(), amount)} from ${owner}`,
  "permit(address,address,uint256,uint256,bool,uint8,bytes32,bytes32)": (
    { token },
    ...[owner, spender, , , allowed]: [string, string, bigint, bigint, boolean]
  ) => `Let ${spender} spend ${allowance(token(), allowed ? UNLIMITED : 0n)} from ${owner}`,

  "safeTransferFrom(address,address,uint256)": moveItem,
  "safeTransferFrom(address,address,uint256,bytes)": moveItem,
  "safeTransferFrom(address,address,uint256,uint256,bytes)": (
    { token },
    ...[from, to, id, count]: [string, string, bigint, bigint]
  ) => move(token().item(id, count), from, to),
  "safeBatchTransferFrom(address,address,uint256[],uint256[],bytes)": (
    { token },
    ...[from, to, ids, counts]: [string, string, bigint[], bigint[]]
  ) => {
    const items = listOfPairs(ids, counts, (id, count) => token().item(id, count));
    return items && move(items, from, to);
  },
  "setApprovalForAll(address,bool)": ({ token }, operator: string, approved: boolean) =>
    approved
      ? `Let ${operator} take every item of ${token().name}`
      : `Stop ${operator} from taking items of ${token().name}`,

  "approve(address,address,uint160,uint48)": (
    scene,
    ...[token, spender, amount, expiration]: [string, string, bigint, bigint]
  ) => `Let ${spender} spend ${timedAllowance(scene, [token, amount, expiration])}`,
  [PERMIT2_SINGLE]: (scene, owner: string, [details, spender]: [PermitDetails, string]) =>
    `Let ${spender} spend from ${owner} ${timedAllowance(scene, details)}`,
  [PERMIT2_BATCH]: (scene, owner: string, [details, spender]: [PermitDetails[], string]) =>
    listOf(details, (one) => timedAllowance(scene, one), `Let ${spender} spend from ${owner} `),
  "transferFrom(address,address,uint160,address)": (scene, ...transfer: Permit2Transfer) =>
    `Move ${moved(scene, transfer)}`,
  "transferFrom((address,address,uint160,address)[])": (scene, transfers: Permit2Transfer[]) =>
    listOf(transfers, (transfer) => moved(scene, transfer), "Move "),
  "permitTransferFrom(((address,uint256),uint256,uint256),(address,uint256),address,bytes)": (
    scene,
    ...[[[token]], [to, amount], owner]: [[Permitted], Requested, string]
  ) => `Move ${moved(scene, [owner, to, amount, token])}`,
  "permitTransferFrom(((address,uint256)[],uint256,uint256),(address,uint256)[],address,bytes)": (
    scene,
    ...[[permitted], requested, owner]: [[Permitted[]], Requested[], string]
  ) => listOfPairs(permitted, requested, ([token], [to, amount]) => moved(scene, [owner, to, amount, token]), "Move "),
  "lockdown((address,address)[])": ({ token }, approvals: [token: string, spender: string][]) =>
    listOf(approvals, ([address, spender]) => `${spender} from spending ${token(address).name}`, "Stop "),

  [SAFE_TRANSACTION]: (scene, ...fields: [...SafeFields, nonce: bigint]) =>
    `Run transaction ${fields[9]} of the Safe ${scene.caller}${refund(scene, fields)}`,
  [EXEC_TRANSACTION]: (scene, ...fields: SafeFields) =>
    `Run a transaction of the Safe ${scene.to}${refund(scene, fields)}`,
  "addOwnerWithThreshold(address,uint256)": (_scene, owner: string, threshold: bigint) =>
    `Add the owner ${owner}, and ${requiring(threshold)}`,
  "removeOwner(address,address,uint256)": (_scene, _previous, owner: string, threshold: bigint) =>
    `Remove the owner ${owner}, and ${requiring(threshold)}`,
  "swapOwner(address,address,address)": (_scene, _previous, owner: string, successor: string) =>
    `Replace the owner ${owner} with ${successor}`,
  "changeThreshold(uint256)": (_scene, threshold: bigint) => `From now on, ${requiring(threshold)}`,
  "setGuard(address)": (_scene, guard: string) => install("guard", guard),
  "setModuleGuard(address)": (_scene, guard: string) => install("module guard", guard),
  "setFallbackHandler(address)": (_scene, handler: string) => install("fallback handler", handler),
  "enableModule(address)": (_scene, module: string) => `Enable the module ${module}`,
  "disableModule(address,address)": (_scene, _previous, module: string) => `Disable the module ${module}`,
  "addApprover(address)": ({ caller }, wallet: string) => `Make ${wallet} an approver of the Safe ${caller}`,
  "removeApprover(address)": ({ caller }, wallet: string) => `Remove ${wallet} as an approver of the Safe ${caller}`,
  "approveMessage(bytes32)": ({ caller }, hash: string) => `Sign the hash ${hash} as the Safe ${caller}`,
  "revokeMessage(bytes32)": ({ caller }, hash: string) =>
    `Revoke the signature of the Safe ${caller} on the hash ${hash}`,

  "setRecoveryWallet(address)": ({ caller }, wallet: string) => `Make ${wallet} the recovery wallet of ${caller}`,
  "removeRecoveryWallet()": ({ caller }) => `Remove the recovery wallet of ${caller}`,
};

/** What a standard function does, in words. */
export function sentenceOf(scene: Scene, { signature, values }: ReadCall): string | undefined {
  return SENTENCES[signature]?.(scene, ...(values as never[]));
}

function move(what: string, from: string, to: string): string {
  return `Move ${what} from ${from} to ${to}`;
}

function moveItem({ token }: Scene, from: string, to: string, id: bigint): string {
  return move(token().item(id), from, to);
}

function moved({ token }: Scene, [from, to, amount, address]: Permit2Transfer): string {
  return `${token(address).amount(amount)} from ${from} to ${to}`;
}

function allowance(token: Token, amount: bigint): string {
  return amount >= UNLIMITED ? `an unlimited amount of ${token.name}` : token.amount(amount);
}

/** Permit2 takes an expiration of 0 for the block in which the call runs. */
function timedAllowance({ token }: Scene, [address, amount, expiration]: PermitDetails): string {
  const what = allowance(token(address), amount);
  if (expiration === 0n) return `${what} within the same block`;
  if (expiration > LAST_DATE) return `${what} with no end date`;
  return `${what} until ${new Date(Number(expiration) * 1000).toISOString().slice(0, 16).replace("T", " ")} UTC`;
}

function refund({ token, coin }: Scene, fields: [...SafeFields, ...unknown[]]): string {
  const [, , , , , baseGas, gasPrice, gasToken, receiver] = fields;
  if (gasPrice === 0n) return "";
  const price = gasToken === ZeroAddress ? `up to ${coin(gasPrice)}` : token(gasToken).amount(gasPrice);
  const paid = receiver === ZeroAddress ? "whoever sends it" : receiver;
  return `, and pay ${paid} ${price} for each unit of gas used and for ${baseGas} more`;
}

function requiring(threshold: bigint): string {
  return `require ${threshold} ${threshold === 1n ? "signature" : "signatures"}`;
}

function install(part: string, address: string): string {
  return address === ZeroAddress ? `Remove the Safe's ${part}` : `Make ${address} the Safe's ${part}`;
}

function listOf<Item>(items: Item[], phrase: (item: Item, index: number) => string, opening = ""): string | undefined {
  return items.length === 0 || items.length > MAX_ITEMS ? undefined : opening + items.map(phrase).join(" and ");
}

function listOfPairs<One, Other>(
  ones: One[],
  others: Other[],
  phrase: (one: One, other: Other) => string,
  opening?: string,
): string | undefined {
  if (ones.length !== others.length) return undefined;
  return listOf(ones, (one, index) => phrase(one, others[index] as Other), opening);
}
