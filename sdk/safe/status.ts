import type { Connection } from "./connection";
import type { GuardContracts } from "./find-guard";
import { conflict, NO_ADDRESS } from "./refusals";
import { AUTHENTICATOR, GUARD, SAFE } from "./selectors";

/** Addresses are in lower case. */
export interface SafeState {
  version: string;
  owners: string[];
  threshold: number;
  nonce: number;
  /** Whichever it has, if any. */
  guard: string | null;
  handler: string | null;
  modules: string[];
}

export interface OpenDoor {
  /** The last two are out of any guard's reach, and so are always listed. */
  door: "transactions" | "messages" | "module" | "no_way_out" | "earlier_allowances" | "other_chains";
  /** For the user. */
  message: string;
}

export interface SafeStatus extends SafeState {
  /** Whether each transaction needs an approval. */
  guarded: boolean;
  approvers: { address: string; recoveryWallet: string | null }[];
  open: OpenDoor[];
}

/** The start and the end of a Safe's linked lists. */
export const SENTINEL = `0x${"1".padStart(40, "0")}`;

/** The hashes of "guard_manager.guard.address" and "fallback_manager.handler.address". */
const GUARD_SLOT = "0x4a204f620c8c5ccdca3fd54d003badd85ba500436a431f0cbda4f558c93c34c8";
const HANDLER_SLOT = "0x6c9a6c4a39284e37ed1cf53d337577d14212a4870fb976a4366c693b939918d5";
const VERSIONS = ["1.3.0", "1.4.1", "1.5.0"];
/** Read as one page, since Safe 1.3.0 skips a module between two. */
const MAX_MODULES = 500;

const orNull = (address: string): string | null => (address === NO_ADDRESS ? null : address);

export async function readState(connection: Connection, safe: string): Promise<SafeState> {
  const version = await versionOf(connection, safe);
  const addressAt = async (slot: string) =>
    orNull((await connection.read(safe, SAFE.getStorageAt, slot, 1)).address(2));
  const [owners, threshold, nonce, guard, handler, modules] = await Promise.all([
    connection.read(safe, SAFE.getOwners),
    connection.read(safe, SAFE.getThreshold),
    connection.read(safe, SAFE.nonce),
    addressAt(GUARD_SLOT),
    addressAt(HANDLER_SLOT),
    connection.read(safe, SAFE.getModulesPaginated, SENTINEL, MAX_MODULES),
  ]);
  if (modules.address(1) !== SENTINEL) {
    throw conflict("modules_not_accepted", `This Safe has more than ${MAX_MODULES} modules, too many to list.`);
  }
  return {
    ...{ version, guard, handler },
    owners: owners.addresses(0),
    threshold: Number(threshold.uint(0)),
    nonce: Number(nonce.uint(0)),
    modules: modules.addresses(0),
  };
}

async function versionOf(connection: Connection, safe: string): Promise<string> {
  const hex = (await connection.tryRead(safe, SAFE.VERSION))?.bytes(0).slice(2, 42) ?? "";
  const version = hex.replace(/../g, (byte) => String.fromCharCode(Number.parseInt(byte, 16)));
  if (!/^\d+\.\d+\.\d+$/.test(version)) throw conflict("not_a_safe", `${safe} is no Safe on this chain.`);
  if (VERSIONS.includes(version)) return version;
  throw conflict("unsupported_version", `This Safe is of version ${version}. The guard needs ${VERSIONS.join(", ")}.`);
}

export async function readStatus(
  connection: Connection,
  safe: string,
  state: SafeState,
  { guard, handler, authenticator }: GuardContracts,
): Promise<SafeStatus> {
  const approvers = await Promise.all(
    (await connection.read(guard, GUARD.getApprovers, safe)).addresses(0).map(async (address) => ({
      address,
      recoveryWallet: await recoveryWalletOf(connection, authenticator, address),
    })),
  );
  const guarded = state.guard === guard && approvers.length > 0;
  const open: OpenDoor[] = [];
  const add = (door: OpenDoor["door"], message: string) => open.push({ door, message });
  if (!guarded) add("transactions", "The owners' keys alone can send any transaction.");
  if (state.handler !== handler) add("messages", "The owners' keys alone can sign a permit for the Safe's tokens.");
  for (const module of state.modules) add("module", `The module ${module} can move everything, with no second factor.`);
  if (guarded && approvers.every(({ recoveryWallet }) => !recoveryWallet || recoveryWallet === safe)) {
    add("no_way_out", "No approver has a recovery wallet. If the relayer is lost now, this Safe is locked for good.");
  }
  add(
    "earlier_allowances",
    "Allowances and permits that the Safe gave earlier still work. Revoke those you do not need.",
  );
  add("other_chains", "A Safe at the same address on another chain is another Safe. Protect each one.");
  return { ...state, guarded, approvers, open };
}

export async function recoveryWalletOf(
  connection: Connection,
  authenticator: string,
  wallet: string,
): Promise<string | null> {
  return orNull((await connection.read(authenticator, AUTHENTICATOR.getRecoveryWallet, wallet)).address(0));
}
