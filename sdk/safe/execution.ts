// Running a Safe transaction, and finding out before a code is asked for whether it could run.
import { explain } from "../client/reverts";
import { encodeCall, word, Words } from "../protocol/abi-words";
import { revertDataOf } from "../protocol/node-errors";
import { CALL, leadingArguments, type SafeTransactionFields } from "../protocol/safe";
import type { Connection } from "./connection";
import { conflict } from "./refusals";
import { SAFE } from "./selectors";
import type { SafeState } from "./status";
import { encodeSignatures, impliedSignature, type SafeTransaction } from "./transaction";

/** `Error(string)` */
const ERROR_STRING = "0x08c379a0";

export function encodeExecution(fields: SafeTransactionFields, signatures: string): string {
  return encodeCall(SAFE.execTransaction, ...leadingArguments(fields), { bytes: signatures });
}

export async function safeTxHashOf(
  connection: Connection,
  safe: string,
  fields: SafeTransactionFields,
): Promise<string> {
  const hash = await connection.read(safe, SAFE.getTransactionHash, ...leadingArguments(fields), fields.nonce);
  return `0x${word(hash.uint(0))}`;
}

/** Those in the transaction and, as in protocol-kit, those of its sender and of owners who approved its hash on chain. */
export async function ownersSignatures(
  connection: Connection,
  safe: string,
  { owners, threshold }: SafeState,
  fields: SafeTransactionFields,
  { signatures: given }: SafeTransaction,
): Promise<string> {
  const [sender, hash] = await Promise.all([connection.account(), safeTxHashOf(connection, safe, fields)]);
  const signatures = [...(given?.values() ?? [])].filter(({ signer }) => owners.includes(signer.toLowerCase()));
  for (const owner of owners) {
    if (signatures.length >= threshold) break;
    if (signatures.some(({ signer }) => signer.toLowerCase() === owner)) continue;
    if (owner === sender || (await connection.read(safe, SAFE.approvedHashes, owner, hash)).uint(0) !== 0n) {
      signatures.push(impliedSignature(owner));
    }
  }
  if (signatures.length >= threshold) return encodeSignatures(signatures);
  throw conflict(
    "signatures_missing",
    `This Safe needs ${threshold} of its owners to sign, and ${signatures.length} did.`,
  );
}

/** For a transaction that lacks only its approval. The guard stops a rehearsal, so each side of it is tried apart. */
export async function assertCouldRun(
  connection: Connection,
  safe: string,
  fields: SafeTransactionFields,
  signatures: string,
): Promise<void> {
  const refusal = await connection.failureOf(await connection.account(), safe, encodeExecution(fields, signatures));
  // A Safe's own errors are strings, and the guard's are not.
  if (revertDataOf(refusal)?.startsWith(ERROR_STRING)) throw wouldFail("The Safe refuses the signatures", refusal);
  const { to, data, value, operation, safeTxGas, gasPrice } = fields;
  // With either of these two set, the owners have signed that it may fail.
  if (operation !== CALL || safeTxGas > 0n || gasPrice > 0n) return;
  const failure = await connection.failureOf(safe, to, data, value);
  if (failure) throw wouldFail("The Safe's call would fail", failure);
}

function wouldFail(what: string, failure: unknown): Error {
  const why = explain(failure, (data) => {
    if (!data.startsWith(ERROR_STRING)) return undefined;
    const bytes = Words.ofCall(data).bytes(0).slice(2).match(/../g) ?? [];
    const value = new TextDecoder().decode(Uint8Array.from(bytes, (byte) => Number.parseInt(byte, 16)));
    return { name: "Error", args: [{ value }] };
  });
  return conflict("would_fail", `${what}: ${why}`, failure);
}
