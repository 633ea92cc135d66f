import { byteLength, isHex, word } from "../protocol/abi-words";
import { CALL, decodeMultiSend, DELEGATECALL, type SafeCall, type SafeTransactionFields } from "../protocol/safe";
import { addressOf, invalid, NO_ADDRESS } from "./refusals";

type Amount = string | number | bigint;

/** One call for a Safe to make, as protocol-kit's `createTransaction` takes it. */
export interface MetaTransaction {
  to: string;
  value: string;
  data: string;
}

/** What is left out is zero. */
export interface SafeTransactionData {
  to: string;
  value?: Amount;
  data?: string;
  operation?: number;
  safeTxGas?: Amount;
  baseGas?: Amount;
  gasPrice?: Amount;
  gasToken?: string;
  refundReceiver?: string;
  nonce: Amount;
}

export interface OwnerSignature {
  signer: string;
  data: string;
  isContractSignature?: boolean;
}

/** Protocol-kit's `SafeTransaction` is one. */
export interface SafeTransaction {
  data: SafeTransactionData;
  signatures?: ReadonlyMap<string, OwnerSignature>;
}

const STATIC_PART_BYTES = 65;

function uintOf(field: string, value: unknown): bigint {
  const isExact = typeof value !== "number" || Number.isSafeInteger(value);
  if (!isExact || !/^(\d+|0x[\da-f]+)$/i.test(String(value)) || BigInt(value as Amount) >= 2n ** 256n) {
    throw invalid(field, "must be a whole number that is not negative");
  }
  return BigInt(value as Amount);
}

export function callOf({ to, value = 0, data = "0x", operation = CALL }: Omit<SafeTransactionData, "nonce">): SafeCall {
  if (!isHex(data)) throw invalid("data", "must be 0x and an even number of hex digits");
  if (operation !== CALL && operation !== DELEGATECALL) throw invalid("operation", "must be 0 or 1");
  return { to: addressOf("to", to), value: uintOf("value", value), data: data.toLowerCase(), operation };
}

export function fieldsOf(transaction: SafeTransaction): SafeTransactionFields {
  const data = transaction?.data;
  if (typeof data !== "object" || !data) throw invalid("transaction", "must hold its fields in `data`");
  return {
    ...callOf(data),
    safeTxGas: uintOf("safeTxGas", data.safeTxGas ?? 0),
    baseGas: uintOf("baseGas", data.baseGas ?? 0),
    gasPrice: uintOf("gasPrice", data.gasPrice ?? 0),
    gasToken: addressOf("gasToken", data.gasToken ?? NO_ADDRESS),
    refundReceiver: addressOf("refundReceiver", data.refundReceiver ?? NO_ADDRESS),
    nonce: uintOf("nonce", data.nonce),
  };
}

/** The calls of a batch, or else the one call. */
export function callsIn(fields: SafeCall): SafeCall[] {
  return (fields.operation === DELEGATECALL && decodeMultiSend(fields.data)) || [fields];
}

/** The signature of an owner who sends the transaction, or has approved its hash on chain. */
export function impliedSignature(owner: string): OwnerSignature {
  return { signer: owner, data: `0x${word(owner)}${word(0)}01` };
}

/** As a Safe reads them: by rising address, with each contract's signature behind all the fixed parts. */
export function encodeSignatures(signatures: OwnerSignature[]): string {
  const sorted = [...signatures].sort((one, other) => (BigInt(one.signer) < BigInt(other.signer) ? -1 : 1));
  let fixed = "";
  let dynamic = "";
  for (const { signer, data, isContractSignature } of sorted) {
    if (!isContractSignature) {
      fixed += data.slice(2);
      continue;
    }
    fixed += `${word(signer)}${word(sorted.length * STATIC_PART_BYTES + dynamic.length / 2)}00`;
    dynamic += word(byteLength(data)) + data.slice(2);
  }
  return `0x${fixed}${dynamic}`;
}
