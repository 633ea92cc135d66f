import { MaxInt256, toQuantity } from "ethers";
import { escapeCalldata, type Escape } from "../../../sdk/protocol/escape";
import { refusalOf, type Authenticator } from "./authenticator";

/** Code that answers every call with `true`. */
const ALWAYS_TRUE = "0x600160005260206000f3";

/**
 * Why a pending escape would not do its job if it were ready today, so that nobody waits out the delay in vain.
 * Undefined if no fault shows, or the node cannot simulate the call.
 */
export async function faultOf({ provider, address }: Authenticator, escape: Escape): Promise<string | undefined> {
  const { caller, target, value, call } = escape;
  const transaction = { from: caller, to: target, value: toQuantity(value), data: escapeCalldata(call) };
  const funded = { [caller]: { balance: toQuantity(MaxInt256) } };
  const refusalWith = (overrides: object) =>
    provider.send("eth_call", [transaction, "latest", overrides]).then(() => undefined, refusalOf);

  const refusal = await refusalWith({ ...funded, [address]: { code: ALWAYS_TRUE } });
  if (refusal) return `Even with the escape ready, the call would revert today, with ${refusal.text}.`;
  if ((await refusalWith(funded))?.name === "TwoFactorApprovalMalformed") {
    return "The contract finds no escape for this call: it asks for the second factor of another wallet than --wallet.";
  }
  return undefined;
}
