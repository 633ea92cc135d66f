import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { LinkedWallet } from "../../sdk/client/api-types";
import type { Call } from "../confirm/request";
import { useCapabilities, type Chain } from "../lib/capabilities";
import type { Load } from "../lib/use-load";

export interface Escape {
  id: string;
  call: Call;
  readyAt: string;
  ready: boolean;
}

interface OnChain {
  chainId: number;
  hasEscapes?: boolean;
  /** Left out while the node cannot be asked. */
  recoveryWallet?: string | null;
  recoveryWalletRevoked: boolean;
  escapes: Escape[];
  escapeCount: number;
}

export interface Wallet extends LinkedWallet {
  signIn: boolean;
  chains: OnChain[];
}

/** One wallet on one chain. */
export interface Standing extends OnChain {
  address: string;
  chain: Chain;
}

/** Loaded once for the page and the alerts above it, so that a change shows in both. */
export const WalletsContext = createContext<Load<Wallet[]>>({ reload: () => Promise.resolve() });

export function useWallets(): Load<Wallet[]> {
  return useContext(WalletsContext);
}

export function useStandings(wallets: Wallet[]): Standing[] {
  const { chains } = useCapabilities();
  return wallets.flatMap(({ address, chains: states }) =>
    chains.flatMap((chain) =>
      states.filter(({ chainId }) => chainId === chain.chainId).map((state) => ({ ...state, address, chain })),
    ),
  );
}
