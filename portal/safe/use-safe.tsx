import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { PagePrompt } from "../../sdk/client/page-approver";
import { RelayerClient } from "../../sdk/client/relayer-client";
import { TwoFactorSafe } from "../../sdk/safe";
import type { Request } from "../confirm/request";
import { RequestReview } from "../confirm/request-review";
import { useCapabilities } from "../lib/capabilities";
import { shortAddress, sameAddress } from "../lib/format";
import { relayer } from "../lib/relayer";
import { connectWallet, type ConnectedWallet } from "../lib/wallet";
import { useSession } from "../session/context";
import { Card } from "../ui/card";

export interface OpenedSafe extends ConnectedWallet {
  safeAddress: string;
  safe: TwoFactorSafe;
}

interface SafeOpener {
  /** With the wallet's current account as the approver. */
  open(safeAddress: string): Promise<OpenedSafe>;
  /** Shows the approval that is being asked for in place of `page`, which keeps its state meanwhile. */
  withReview(page: ComponentChildren): JSX.Element;
}

/** The SDK, with the portal in the dapp's place and the confirmation page's review as its prompt. */
export function useSafe(): SafeOpener {
  const chains = useCapabilities().chains.filter(({ safeGuard }) => safeGuard);
  const { call } = useSession();
  const [asked, setAsked] = useState<{ token: string; request: Request }>();

  async function confirmOnPage({ url, signal }: PagePrompt): Promise<void> {
    const [, token = ""] = url.split("token=");
    const request = await call<Request>("POST", "/v1/confirmations/view", { token });
    if (signal.aborted) return;
    setAsked({ token, request });
    signal.addEventListener("abort", () => setAsked(undefined));
  }

  async function open(safeAddress: string): Promise<OpenedSafe> {
    if (chains.length === 0) throw new Error("This relayer has no Safe guard. Ask its operator for one.");
    const connected = await connectWallet(chains);
    const { wallets } = await call<{ wallets: { address: string }[] }>("GET", "/v1/wallets");
    if (!window.ethereum || !wallets.some(({ address }) => sameAddress(address, connected.address))) {
      throw new Error(`${shortAddress(connected.address)} is not a wallet of this account. Link it, or switch to one.`);
    }
    // A client of its own, so that signing in again for this chain leaves the portal's session as it is.
    const client = new RelayerClient(relayer.url, { token: relayer.token });
    const options = { safe: safeAddress, wallet: window.ethereum, approver: connected.address, confirmOnPage };
    return { ...connected, safeAddress, safe: new TwoFactorSafe({ ...options, relayer: client }) };
  }

  const withReview = (page: ComponentChildren): JSX.Element => (
    <>
      {asked && (
        <Card title="Check and confirm" lead="Your wallet then sends the approval to the chain, which costs gas.">
          <RequestReview {...asked} onSettled={() => setAsked(undefined)} />
        </Card>
      )}
      <div hidden={Boolean(asked)}>
        <div class="stack">{page}</div>
      </div>
    </>
  );
  return { open, withReview };
}
