import type { MetaTransaction } from "../../sdk/safe";
import { download } from "../lib/download";

/** Saves a batch that the Transaction Builder in Safe's app can load. */
export function saveForBuilder(name: string, chainId: number, safe: string, transactions: MetaTransaction[]): void {
  const meta = { name, createdFromSafeAddress: safe };
  const batch = { version: "1.0", chainId: String(chainId), createdAt: Date.now(), meta, transactions };
  const file = `${name.toLowerCase().replaceAll(" ", "-")}.json`;
  download(file, new Blob([JSON.stringify(batch, null, 2)], { type: "application/json" }));
}
