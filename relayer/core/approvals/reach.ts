import {
  CALL,
  decodeMultiSend,
  decodeSafeTransaction,
  MULTI_SEND_ADDRESSES,
  type SafeCall,
} from "../../../sdk/protocol/safe";
import type { ChainSettings } from "../../settings/settings";

type Call = Record<"to" | "caller" | "data", string>;

/** What an approval lets happen, as far as the operator's rules are concerned. */
interface Reach {
  /** The addresses that are called or paid. */
  targets: string[];
  /** It changes a Safe, signs for it or runs foreign code in it, and so may lead to a call of any contract. */
  unbounded: boolean;
}

const NO_ADDRESS = `0x${"0".repeat(40)}`;
/** Deeper batches count as foreign code. */
const MAX_BATCH_DEPTH = 4;

/**
 * Looks inside a Safe transaction, so that wrapping a call in one evades no rule. It does so whatever `to` is, since
 * anyone can deploy a guard of their own. Addresses are in lower case.
 */
function reachOf({ to: guard, caller: safe, data }: Call): Reach {
  const reach: Reach = { targets: [guard], unbounded: false };
  const transaction = decodeSafeTransaction(data);
  if (!transaction) return reach;

  function follow({ to, data, operation }: SafeCall, depth: number): void {
    if (operation === CALL) {
      // In a batch, MultiSend 1.5.0 reads the zero address as the Safe. The Safe itself is no target: its owners must
      // always be able to remove the guard.
      if (to === safe || to === guard || (depth > 0 && to === NO_ADDRESS)) reach.unbounded = true;
      else reach.targets.push(to);
      return;
    }
    const batch = depth < MAX_BATCH_DEPTH && MULTI_SEND_ADDRESSES.includes(to) ? decodeMultiSend(data) : undefined;
    if (batch) return batch.forEach((call) => follow(call, depth + 1));
    reach.targets.push(to);
    reach.unbounded = true;
  }

  follow(transaction, 0);
  // A refund is a transfer of the gas token, or of ether to the receiver.
  const { gasPrice, gasToken, refundReceiver } = transaction;
  if (gasPrice > 0n) reach.targets.push(gasToken === NO_ADDRESS ? refundReceiver : gasToken);
  return reach;
}

/** The first address that the operator's `targets` do not allow this call to reach. */
export function forbiddenTargetOf(
  { targets, authenticator, safeGuard }: ChainSettings,
  call: Call,
): string | undefined {
  if (!targets) return undefined;
  // Without these two, nobody could bind a recovery wallet or protect a Safe.
  return reachOf(call).targets.find((to) => to !== authenticator && to !== safeGuard && !targets.includes(to));
}

/** The first contract that this call may reach, of those whose calls must be confirmed on the page. */
export function confirmedTargetOf({ contracts }: ChainSettings, call: Call): string | undefined {
  if (contracts.length === 0) return undefined;
  const { targets, unbounded } = reachOf(call);
  return contracts.find((one) => one.requireConfirmation && (unbounded || targets.includes(one.address)))?.address;
}
