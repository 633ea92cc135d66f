// The calls with which a Safe begins and ends its protection.
import { encodeCall, type Argument } from "../protocol/abi-words";
import type { GuardContracts } from "./find-guard";
import { addressOf, conflict, invalid, NO_ADDRESS } from "./refusals";
import { GUARD, SAFE } from "./selectors";
import { SENTINEL, type SafeStatus } from "./status";
import type { MetaTransaction } from "./transaction";

export interface SetUpOptions {
  /** Each enabled module, by its address. A module passes the guard, so set-up goes on only if all are named. */
  acceptModules?: string[];
  /** The address of another guard that the Safe has. A Safe has one guard, so that one's checks end. */
  replaceGuard?: string;
}

export interface RemovalOptions {
  /** New owners by the old ones' addresses. Needed for a stolen key, whose thief could act first once the guard is off. */
  replaceOwners?: Record<string, string>;
}

export interface Subject extends GuardContracts {
  safe: string;
  status: SafeStatus;
}

export function call(to: string, selector: string, ...args: Argument[]): MetaTransaction {
  return { to, value: "0", data: encodeCall(selector, ...args) };
}

function removeApprovers({ guard, status }: Subject): MetaTransaction[] {
  return status.approvers.map(({ address }) => call(guard, GUARD.removeApprover, address));
}

export function setUpCalls(subject: Subject, approver: string, options: SetUpOptions): MetaTransaction[] {
  const { safe, status, guard, handler } = subject;
  if (status.guarded && status.handler === handler)
    throw conflict("already_protected", "This Safe is protected already.");
  const accepted = (options.acceptModules ?? []).map((module) => addressOf("acceptModules", module));
  const modules = status.modules.filter((module) => !accepted.includes(module));
  if (modules.length > 0) {
    const message = `These modules could move everything with no second factor: ${modules.join(", ")}. Disable or accept each.`;
    throw conflict("modules_not_accepted", message);
  }
  if (status.guard && status.guard !== guard && status.guard !== options.replaceGuard?.toLowerCase()) {
    throw conflict("other_guard", `This Safe has the guard ${status.guard}. Remove it, or accept that it is replaced.`);
  }
  const setHandler = call(safe, SAFE.setFallbackHandler, handler);
  if (status.guarded) return [setHandler];
  // Approvers from a time without the guard were chosen by the keys alone, and so were their messages.
  // The guard notes the former handler when an approver is added, so that comes before the new handler.
  const addApprover = call(guard, GUARD.addApprover, approver);
  return [...removeApprovers(subject), addApprover, setHandler, call(safe, SAFE.setGuard, guard)];
}

export function removalCalls(subject: Subject, formerHandler: string, options: RemovalOptions): MetaTransaction[] {
  const { safe, status, guard, handler } = subject;
  const calls = removeApprovers(subject);
  if (status.handler === handler) calls.push(call(safe, SAFE.setFallbackHandler, formerHandler));
  if (status.guard === guard) calls.push(call(safe, SAFE.setGuard, NO_ADDRESS));
  if (calls.length === 0) throw conflict("not_protected", "This Safe has no two-factor guard.");
  return [...ownerSwaps(subject, options), ...calls];
}

/** Checked here, since an escape that the Safe would refuse shows it only after the delay. */
function ownerSwaps({ safe, status }: Subject, { replaceOwners = {} }: RemovalOptions): MetaTransaction[] {
  const owners = [...status.owners];
  return Object.entries(replaceOwners).map((pair) => {
    const [from, to] = pair.map((address) => addressOf("replaceOwners", address)) as [string, string];
    const index = owners.indexOf(from);
    if (index < 0) throw invalid("replaceOwners", `${from} is no owner of this Safe`);
    if ([...owners, safe, SENTINEL, NO_ADDRESS].includes(to))
      throw invalid("replaceOwners", `${to} cannot be a new owner`);
    owners[index] = to;
    return call(safe, SAFE.swapOwner, owners[index - 1] ?? SENTINEL, from, to);
  });
}
