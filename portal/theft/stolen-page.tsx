import type { JSX } from "preact";
import { Factors } from "../account/factors";
import { PasswordForm } from "../account/password-form";
import { Sessions } from "../account/sessions-page";
import { useCapabilities } from "../lib/capabilities";
import { useAccount } from "../session/context";
import { Badge, Card, Fact } from "../ui/card";
import { DialogButton } from "../ui/dialog";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { useStandings, useWallets, type Wallet } from "../wallets/context";
import { KeySwitch } from "../wallets/key-switch";
import { RecoveryFacts } from "../wallets/recovery-wallet";
import { AddWayIn } from "./add-way-in";
import { MoveFunds } from "./move-funds";

export function StolenPage(): JSX.Element {
  return (
    <>
      <PageTitle
        title="My key was stolen"
        lead="A key or a password alone moves nothing that is protected. Take these steps in order."
      />
      <Loaded from={useWallets()}>{(wallets) => <Steps wallets={wallets} />}</Loaded>
    </>
  );
}

function Steps({ wallets }: { wallets: Wallet[] }): JSX.Element {
  const standings = useStandings(wallets);
  const severalChains = useCapabilities().chains.length > 1;
  return (
    <>
      <Card
        title="1. Shut the key out"
        lead="You cannot sign in with it afterwards either, so you need a passkey, a password or another wallet."
      >
        <AddWayIn />
        {wallets.map((wallet) => (
          <div key={wallet.address} class="heading">
            <span>
              <code>{wallet.address}</code> {!wallet.signIn && <Badge tone="success">Shut out</Badge>}
            </span>
            <KeySwitch wallet={wallet} />
          </div>
        ))}
        <StolenPassword />
      </Card>
      <Card title="2. End the other sessions">
        <Sessions />
      </Card>
      <Card title="3. Check your second factors" lead="Remove any that you do not know.">
        <Factors />
      </Card>
      <Card
        title="4. Check your recovery wallets"
        lead="Look at every chain. Revoke one that you do not know, then remove it and name your own."
      >
        {wallets.map((wallet) => (
          <dl key={wallet.address} class="facts">
            <Fact name="Wallet">
              <code>{wallet.address}</code>
            </Fact>
            <RecoveryFacts wallet={wallet} />
          </dl>
        ))}
      </Card>
      <Card
        title="5. Move the funds"
        lead="Have them paid straight to a new wallet. The thief can take whatever reaches the stolen one, gas included."
      >
        <div class="actions">
          {standings.map((standing) => (
            <MoveFunds key={`${standing.address} ${standing.chainId}`} {...standing} namesChain={severalChains} />
          ))}
        </div>
      </Card>
    </>
  );
}

function StolenPassword(): JSX.Element | null {
  if (!useAccount().hasPassword) return null;
  return (
    <div class="heading">
      <span>If the thief may know your password, change it.</span>
      <DialogButton text="Change password" title="Change password">
        {(close) => <PasswordForm onSaved={close} />}
      </DialogButton>
    </div>
  );
}
