import type { JSX } from "preact";
import { useCapabilities } from "../lib/capabilities";
import { connectWallet, signChallenge } from "../lib/wallet";
import { useSession } from "../session/context";
import { DialogButton } from "../ui/dialog";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { useWallets } from "./context";
import { WalletCard } from "./wallet-card";

export function WalletsPage(): JSX.Element {
  const { chains } = useCapabilities();
  const { call } = useSession();
  const list = useWallets();

  async function link(transferToken: string): Promise<void> {
    const proof = await signChallenge(await connectWallet(chains));
    await call("POST", "/v1/wallets", { ...proof, transferToken: transferToken || undefined });
    await list.reload();
  }

  return (
    <>
      <PageTitle title="Wallets" lead="Your second factor approves the transactions of these wallets." />
      <Loaded from={list}>
        {(wallets) =>
          wallets.length === 0 ? (
            <p class="card empty">No wallet is linked to this account.</p>
          ) : (
            wallets.map((wallet) => <WalletCard key={wallet.address} wallet={wallet} onChanged={list.reload} />)
          )
        }
      </Loaded>
      {chains.length > 0 && (
        <div class="actions">
          <DialogButton kind="primary" text="Link a wallet" title="Link a wallet">
            {(close) => (
              <Form submit="Sign and link" onSubmit={(field) => link(field("transferToken").trim()).then(close)}>
                <p>Choose the account in your wallet, then sign. Signing sends no transaction.</p>
                <Field
                  name="transferToken"
                  label="Transfer token (optional)"
                  hint="Needed only if the wallet belongs to another account here."
                  required={false}
                  autocomplete="off"
                />
              </Form>
            )}
          </DialogButton>
        </div>
      )}
    </>
  );
}
