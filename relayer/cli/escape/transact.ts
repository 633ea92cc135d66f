import { isError, type TransactionReceipt, type TransactionRequest, type Wallet } from "ethers";
import { SetupError } from "../../common/errors";
import { briefly, waitForReceipt } from "../node";
import { inform } from "../output";
import { refusalOf } from "./authenticator";

export const dateOf = (seconds: unknown): string => new Date(Number(seconds) * 1000).toISOString().replace(".000", "");

export const tooEarly = (readyAt: unknown): string => `The escape is not ready until ${dateOf(readyAt)}.`;

export const tooLate = (lapsedAt: unknown): string =>
  `The escape lapsed unused at ${dateOf(lapsedAt)}. Announce it again.`;

/** Sends a transaction and waits until it is mined. One that would revert is not sent. */
export async function transact(
  sender: Wallet,
  transaction: TransactionRequest,
  ifShortOfGas = "",
): Promise<TransactionReceipt> {
  const { hash, provider } = await sender.sendTransaction(transaction).catch((error: unknown) => {
    const isShort = isError(error, "INSUFFICIENT_FUNDS") || /(enough|insufficient) funds/i.test(briefly(error));
    throw isShort ? new SetupError(`${sender.address} cannot pay for the transaction.${ifShortOfGas}`) : explain(error);
  });
  inform(`Waiting for transaction ${hash}…`);
  return waitForReceipt(provider, hash);
}

export function explain(error: unknown): SetupError {
  const refusal = refusalOf(error);
  if (refusal?.name === "TwoFactorEscapeNotReady") return new SetupError(tooEarly(refusal.args[0]));
  if (refusal?.name === "TwoFactorEscapeLapsed") return new SetupError(tooLate(refusal.args[0]));
  if (refusal) return new SetupError(`The call would revert, with ${refusal.text}. It was not sent.`);
  return new SetupError(`The node failed: ${briefly(error)}`);
}
