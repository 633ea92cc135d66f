import { byteLength, encodeCall, word, Words, type Argument } from "./abi-words";

export const CALL = 0;
export const DELEGATECALL = 1;

/** What a Safe does: one call, or one `delegatecall`. */
export interface SafeCall {
  to: string;
  value: bigint;
  data: string;
  operation: number;
}

/** Every field that a Safe's owners sign, and that an approval therefore covers. */
export interface SafeTransactionFields extends SafeCall {
  safeTxGas: bigint;
  baseGas: bigint;
  gasPrice: bigint;
  gasToken: string;
  refundReceiver: string;
  nonce: bigint;
}

/** `safeTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,uint256)` */
const SAFE_TRANSACTION = "0x86cda20e";
/** `multiSend(bytes)` */
const MULTI_SEND = "0x8d80ff0a";

/** Where Safe deploys `MultiSendCallOnly`: 1.4.1, 1.5.0, and the two addresses of 1.3.0. Any serves any Safe. */
export const MULTI_SEND_CALL_ONLY_ADDRESSES = [
  "0x9641d764fc13c8b624c04430c7356c1c7c8102e2",
  "0xa83c336b20401af773b6219ba5027174338d1836",
  "0x40a2accbd92bca938b02010e17a5b8929b49130d",
  "0xa1dabef33b3b82c7814b6d82a79e50f4ac44102b",
];

/** Those, and the same for `MultiSend`. A `delegatecall` to any other address can do anything, whatever its data says. */
export const MULTI_SEND_ADDRESSES = [
  ...MULTI_SEND_CALL_ONLY_ADDRESSES,
  "0x38869bf66a61cf6bdb996a6ae40d5853fd43b526",
  "0x218543288004cd07832472d464648173c77d7eb7",
  "0xa238cbeb142c10ef7ad8442c6d1f9e89e07e7761",
  "0x998739bfdaadde7c933b942a68053933098f9eda",
];

/** The arguments with which `safeTransaction`, `execTransaction` and `getTransactionHash` all begin. */
export function leadingArguments(fields: SafeTransactionFields): Argument[] {
  const { to, value, data, operation, safeTxGas, baseGas, gasPrice, gasToken, refundReceiver } = fields;
  return [to, value, { bytes: data }, operation, safeTxGas, baseGas, gasPrice, gasToken, refundReceiver];
}

/** The `data` of the approval that the guard asks for. */
export function encodeSafeTransaction(fields: SafeTransactionFields): string {
  return encodeCall(SAFE_TRANSACTION, ...leadingArguments(fields), fields.nonce);
}

/** Undefined unless `data` is encoded exactly as the guard would, since no other approval can be spent there. */
export function decodeSafeTransaction(data: string): SafeTransactionFields | undefined {
  if (data.slice(0, 10).toLowerCase() !== SAFE_TRANSACTION) return undefined;
  const words = Words.ofCall(data);
  const fields = {
    to: words.address(0),
    value: words.uint(1),
    data: words.bytes(2),
    operation: Number(words.uint(3) & 0xffn),
    safeTxGas: words.uint(4),
    baseGas: words.uint(5),
    gasPrice: words.uint(6),
    gasToken: words.address(7),
    refundReceiver: words.address(8),
    nonce: words.uint(9),
  };
  return encodeSafeTransaction(fields) === data.toLowerCase() ? fields : undefined;
}

/** Each call is packed as operation (1) ‖ to (20) ‖ value (32) ‖ length (32) ‖ data. */
export function encodeMultiSend(calls: SafeCall[]): string {
  const packed = calls.map(
    ({ operation, to, value, data }) =>
      word(operation).slice(-2) + to.slice(2) + word(value) + word(byteLength(data)) + data.slice(2),
  );
  return encodeCall(MULTI_SEND, { bytes: `0x${packed.join("")}` });
}

/** Undefined unless `data` is a well-formed batch: `MultiSend` would run an ill-formed one, in its own way. */
export function decodeMultiSend(data: string): SafeCall[] | undefined {
  if (data.slice(0, 10).toLowerCase() !== MULTI_SEND) return undefined;
  const packed = Words.ofCall(data).bytes(0).slice(2);
  const calls: SafeCall[] = [];
  let at = 0;
  const take = (bytes: number): string => `0x${packed.slice(at, (at += 2 * bytes))}`;
  while (at + 2 * 85 <= packed.length) {
    const [operation, to, value] = [Number(take(1)), take(20), BigInt(take(32))];
    calls.push({ operation, to, value, data: take(Number(take(32))) });
  }
  return encodeMultiSend(calls) === data.toLowerCase() ? calls : undefined;
}
