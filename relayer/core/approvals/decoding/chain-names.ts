import type { ChainSettings } from "../../../settings/settings";

const WELL_KNOWN: Record<number, [name: string, currency: string]> = {
  1: ["Ethereum", "ETH"],
  10: ["OP Mainnet", "ETH"],
  56: ["BNB Smart Chain", "BNB"],
  100: ["Gnosis", "xDAI"],
  137: ["Polygon", "POL"],
  8453: ["Base", "ETH"],
  31337: ["Local test chain", "ETH"],
  42161: ["Arbitrum One", "ETH"],
  11155111: ["Sepolia", "ETH"],
};

/** What people call a chain and its coin. */
export function namesOf({ chainId, name, currency }: ChainSettings): { name: string; currency: string } {
  const [knownName = `Chain ${chainId}`, knownCurrency = "coins"] = WELL_KNOWN[chainId] ?? [];
  return { name: name ?? knownName, currency: currency ?? knownCurrency };
}
