import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useCapabilities } from "../lib/capabilities";
import { formatTime, shortAddress } from "../lib/format";
import { useSession } from "../session/context";
import { Badge, Fact } from "../ui/card";
import { CopyButton } from "../ui/copy-button";
import { ConfirmButton, DialogButton } from "../ui/dialog";
import { Form } from "../ui/form";
import type { Wallet } from "./context";
import { KeySwitch } from "./key-switch";
import { RecoveryFacts } from "./recovery-wallet";

export function WalletCard({ wallet, onChanged }: { wallet: Wallet; onChanged(): Promise<void> }): JSX.Element {
  const { chains } = useCapabilities();
  const { call, session } = useSession();
  const { address, hold, provedOn } = wallet;
  const unproved = chains.filter(({ chainId }) => !provedOn.includes(chainId)).map(({ name }) => name);

  function status(): JSX.Element {
    if (hold) return <Badge tone="warning">On hold until {formatTime(hold.until)}</Badge>;
    if (!session.enrolled) return <Badge tone="warning">No second factor yet</Badge>;
    if (unproved.length > 0) return <>Link it again, or sign in with it, to approve on {unproved.join(" and ")}.</>;
    return <Badge tone="success">Protected</Badge>;
  }

  return (
    <section class="card stack">
      <h2>{shortAddress(address)}</h2>
      <dl class="facts">
        <Fact name="Address">
          <code>{address}</code>
        </Fact>
        <Fact name="Status">{status()}</Fact>
        {!wallet.signIn && (
          <Fact name="Its key">
            <Badge tone="danger">Shut out as stolen</Badge>
          </Fact>
        )}
        <RecoveryFacts wallet={wallet} />
      </dl>
      <div class="actions">
        {session.enrolled && <KeySwitch wallet={wallet} />}
        <DialogButton text="Move to another account" title="Move this wallet">
          {() => <Transfer address={address} />}
        </DialogButton>
        <ConfirmButton
          text="Unlink"
          title="Unlink this wallet?"
          action={() => call("DELETE", `/v1/wallets/${address}`).then(onChanged)}
        >
          Your second factor will no longer approve its transactions. A wallet that was protected stays locked until you
          link it again.
        </ConfirmButton>
      </div>
    </section>
  );
}

function Transfer({ address }: { address: string }): JSX.Element {
  const { call } = useSession();
  const [offer, setOffer] = useState<{ transferToken: string; expiresAt: string }>();
  if (!offer) {
    return (
      <Form
        submit="Get a token"
        onSubmit={async () => setOffer(await call("POST", `/v1/wallets/${address}/transfers`))}
      >
        <p>
          With a transfer token and this wallet's key, another account takes the wallet over. Give it to nobody else.
        </p>
      </Form>
    );
  }
  return (
    <>
      <p>Sign in to the other account and link the wallet with this token before {formatTime(offer.expiresAt)}.</p>
      <code class="raw">{offer.transferToken}</code>
      <div class="actions">
        <CopyButton text={offer.transferToken}>Copy token</CopyButton>
      </div>
    </>
  );
}
