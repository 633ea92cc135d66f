import { formatEther } from "ethers";
import { render, type JSX } from "preact";
import { useEffect } from "preact/hooks";
import { useLoad } from "../lib/use-load";
import { Card, Fact } from "../ui/card";
import { Loaded } from "../ui/loaded";
import { Notice } from "../ui/notice";
import { openVault, type Vault } from "./vault";
import { WithdrawCard } from "./withdraw-card";

const REFRESH_PAUSE_MS = 1500;

function ether(wei: bigint): string {
  return `${Number(formatEther(wei)).toLocaleString("en", { maximumFractionDigits: 4 })} ETH`;
}

function Demo(): JSX.Element {
  const vault = useLoad(openVault);
  return (
    <main class="narrow roomy stack">
      <div class="page-title">
        <h1>Demo vault</h1>
        <p class="muted">A dapp on a local test chain, with a built-in test wallet. None of this is real money.</p>
      </div>
      <Loaded from={vault}>{(vault) => <Steps vault={vault} />}</Loaded>
    </main>
  );
}

function Steps({ vault }: { vault: Vault }): JSX.Element {
  const status = useLoad(vault.status);
  useEffect(() => {
    const timer = setInterval(() => void status.reload(), REFRESH_PAUSE_MS);
    return () => clearInterval(timer);
  }, []);
  return (
    <Loaded from={status}>
      {({ inVault, inWallet, enrolled }) => (
        <>
          <dl class="card facts">
            <Fact name="In the vault">
              <span class="amount">{ether(inVault)}</span>
            </Fact>
            <Fact name="In your wallet">{ether(inWallet)}</Fact>
            <Fact name="Test wallet">
              <code>{vault.wallet}</code>
            </Fact>
          </dl>
          <Card title="1. Protect your wallet">
            {enrolled ? (
              <Notice tone="success">Your wallet has a second factor.</Notice>
            ) : (
              <p>In the portal, choose “Sign in with a wallet” and pair your authenticator app. Then come back here.</p>
            )}
            <div class="actions">
              <a class={enrolled ? "button" : "button primary"} href={vault.portalUrl} target="_blank">
                Open the portal
              </a>
            </div>
          </Card>
          <WithdrawCard vault={vault} onMined={status.reload} />
        </>
      )}
    </Loaded>
  );
}

render(<Demo />, document.body.appendChild(document.createElement("div")));
