import type { Chain } from "../chain/chain";
import { messageOf } from "../common/errors";
import type { ApprovalContext } from "../core/chain-context";

/** Warns of each chain on which this relayer's approvals would not work. None of that stops it from serving. */
export async function checkChains({ chains, signer, log }: ApprovalContext): Promise<void> {
  if (chains.size === 0) log.warn({}, "No chain is set, so wallets cannot sign in. `only2fa deploy` adds one");
  await Promise.all(
    [...chains].map(async ([chainId, chain]) => {
      const fault = await faultOf(chain, signer.address).catch(messageOf);
      if (fault) log.warn({ chainId, signer: signer.address }, fault);
    }),
  );
}

async function faultOf(chain: Chain, signer: string): Promise<string | undefined> {
  const { chainId, authenticator } = chain.settings;
  const [reported, trusted] = await Promise.all([chain.reportedId(), chain.trusts(signer), chain.head.seconds()]);
  if (reported !== chainId) return `The node set for chain ${chainId} serves chain ${reported}`;
  if (!trusted) return `The authenticator ${authenticator} on chain ${chainId} does not trust this relayer's signer`;
  return undefined;
}
