import { TwoFactorError } from "../client/errors";
import type { RelayerClient } from "../client/relayer-client";
import type { Connection } from "./connection";
import { conflict } from "./refusals";
import { AUTHENTICATOR, GUARD } from "./selectors";

export interface GuardContracts {
  guard: string;
  handler: string;
  authenticator: string;
}

/** The guard that the relayer serves on the wallet's chain. */
export async function relayersGuard(connection: Connection, relayer: RelayerClient): Promise<string> {
  const [chainId, { chains }] = await Promise.all([connection.chainId(), relayer.capabilities()]);
  const chain = chains.find((one) => one.chainId === chainId);
  if (!chain) throw new TwoFactorError("unknown_chain", `This relayer does not serve chain ${chainId}.`);
  if (chain.safeGuard) return chain.safeGuard.toLowerCase();
  if (await connection.tryRead(chain.authenticator, AUTHENTICATOR.ESCAPE_DELAY)) {
    throw conflict("no_guard", `This relayer has no Safe guard on chain ${chainId}. Its operator can deploy one.`);
  }
  throw conflict(
    "authenticator_without_escapes",
    `The authenticator ${chain.authenticator} is of release 0.1.0. It has no escapes, so it cannot guard a Safe.`,
  );
}

export async function contractsOf(connection: Connection, guard: string): Promise<GuardContracts> {
  const [handler, authenticator] = await Promise.all([
    connection.tryRead(guard, GUARD.fallbackHandler),
    connection.tryRead(guard, GUARD.twoFactorAuthenticator),
  ]);
  if (!handler || !authenticator) throw conflict("no_guard", `${guard} is no two-factor Safe guard on this chain.`);
  return { guard, handler: handler.address(0), authenticator: authenticator.address(0) };
}
