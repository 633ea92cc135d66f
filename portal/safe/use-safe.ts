import { useEffect, useState } from "preact/hooks";
import type { PagePrompt } from "../../sdk/client/page-approver";
import { RelayerClient } from "../../sdk/client/relayer-client";
import { TwoFactorSafe } from "../../sdk/safe";
import type { Request } from "../confirm/request";
import { useCapabilities } from "../lib/capabilities";
import { sameAddress, shortAddress } from "../lib/format";
import { relayer } from "../lib/relayer";
import { connectWallet, sendTransaction, type ConnectedWallet } from "../lib/wallet";
import { useSession } from "../session/context";
import type { Asked } from "./review-dialog";

export interface OpenedSafe extends ConnectedWallet {
  safeAddress: string;
  safe: TwoFactorSafe;
}

interface SafeOpener {
  /** With the wallet's current account as the approver. */
  open(safeAddress: string): Promise<OpenedSafe>;
  /** The approval that the SDK is waiting for. */
  asked: Asked | undefined;
}

/** The SDK, with the portal in the dapp's place and the confirmation page's review as its prompt. */
export function useSafe(): SafeOpener {
  const chains = useCapabilities().chains.filter(({ safeGuard }) => safeGuard);
  const { call } = useSession();
  const [asked, setAsked] = useState<Asked>();
  // Leaving the page withdraws a request that still waits.
  useEffect(() => asked?.cancel, [asked]);

  async function confirmOnPage({ url, signal, cancel }: PagePrompt): Promise<void> {
    const [, token = ""] = url.split("token=");
    const request = await call<Request>("POST", "/v1/confirmations/view", { token });
    if (signal.aborted) return;
    setAsked({ token, request, cancel });
    signal.addEventListener("abort", () => setAsked(undefined));
  }

  async function open(safeAddress: string): Promise<OpenedSafe> {
    if (chains.length === 0) throw new Error("This relayer has no Safe guard. Ask its operator for one.");
    const connected = await connectWallet(chains);
    const { wallets } = await call<{ wallets: { address: string }[] }>("GET", "/v1/wallets");
    if (!wallets.some(({ address }) => sameAddress(address, connected.address))) {
      throw new Error(`${shortAddress(connected.address)} is not a wallet of this account. Link it, or switch to one.`);
    }
    // A client of its own, so that signing in again for this chain leaves the portal's session as it is.
    const client = new RelayerClient(relayer.url, { token: relayer.token });
    const safe = new TwoFactorSafe({ safe: safeAddress, wallet: pinnedTo(connected), relayer: client, confirmOnPage });
    return { ...connected, safeAddress, safe };
  }

  return { open, asked };
}

/** Keeps to the account and the chain that the page shows, whatever is selected in the wallet later. */
function pinnedTo(connected: ConnectedWallet) {
  return {
    async request(call: { method: string; params: unknown[] }): Promise<unknown> {
      if (call.method === "eth_accounts") return [connected.address];
      if (call.method === "eth_chainId") return (await connectWallet([connected.chain])).chain.chainId;
      if (call.method !== "eth_sendTransaction") return window.ethereum?.request(call);
      const [{ to, data }] = call.params as [{ to: string; data: string }];
      return sendTransaction(connected, to, data);
    },
  };
}
