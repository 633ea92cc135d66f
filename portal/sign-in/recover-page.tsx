import type { JSX } from "preact";
import { useCapabilities } from "../lib/capabilities";
import { keepSession, relayer } from "../lib/relayer";
import { redirect } from "../lib/router";
import { connectWallet, signChallenge } from "../lib/wallet";
import { AddressField } from "../ui/field";
import { Form } from "../ui/form";
import { SoloPage } from "../ui/page";

export function RecoverPage(): JSX.Element {
  const { chains } = useCapabilities();

  async function recover(primaryWallet: string): Promise<void> {
    const wallet = await connectWallet(chains);
    const body = { ...(await signChallenge(wallet, primaryWallet)), chainId: wallet.chain.chainId, primaryWallet };
    keepSession((await relayer.request<{ token: string }>("POST", "/v1/recoveries", body)).token);
    redirect("setup");
  }

  return (
    <SoloPage
      title="Recover a wallet"
      lead="Lost your second factor? Switch to the recovery wallet that you named, and sign with it to set up a new one."
      below={<a href="#/">Back to sign in</a>}
    >
      <Form submit="Sign with the recovery wallet" onSubmit={(field) => recover(field("wallet").trim())}>
        <AddressField name="wallet" label="Wallet to recover" />
      </Form>
    </SoloPage>
  );
}
