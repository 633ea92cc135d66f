import { concat, dataLength, Interface, solidityPacked, ZeroAddress } from "ethers";

const SAFE_FIELDS = "address,uint256,bytes,uint8,uint256,uint256,uint256,address,address";

export interface SafeCall {
  to: string;
  data?: string;
  value?: bigint;
  operation?: number;
  gasPrice?: bigint;
  gasToken?: string;
  refundReceiver?: string;
}

export function encode(signature: string, ...args: unknown[]): string {
  const abi = new Interface([`function ${signature}`]);
  return abi.encodeFunctionData(signature.split("(")[0] as string, args);
}

function fieldsOf({ to, data = "0x", value = 0n, operation = 0, gasPrice = 0n, ...refund }: SafeCall): unknown[] {
  const { gasToken = ZeroAddress, refundReceiver = ZeroAddress } = refund;
  return [to, value, data, operation, 0, 0, gasPrice, gasToken, refundReceiver];
}

/** What the approver of a guarded Safe approves. */
export function safeTransaction(call: SafeCall): string {
  return encode(`safeTransaction(${SAFE_FIELDS},uint256)`, ...fieldsOf(call), 7);
}

export function execTransaction(call: SafeCall): string {
  return encode(`execTransaction(${SAFE_FIELDS},bytes)`, ...fieldsOf(call), "0x1234");
}

export function multiSend(calls: SafeCall[]): string {
  const entries = calls.map(({ to, data = "0x", value = 0n, operation = 0 }) =>
    solidityPacked(["uint8", "address", "uint256", "uint256", "bytes"], [operation, to, value, dataLength(data), data]),
  );
  return encode("multiSend(bytes)", concat(entries));
}
