import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { IssuedApproval } from "../../sdk/client/api-types";
import type { Request } from "../confirm/request";
import { RequestReview } from "../confirm/request-review";
import type { Chain } from "../lib/capabilities";
import { sameAddress, shortAddress } from "../lib/format";
import { connectWallet, sendTransaction, type ConnectedWallet } from "../lib/wallet";
import { useSession } from "../session/context";
import { AddressField } from "../ui/field";
import { Form } from "../ui/form";

/** The selector of `setRecoveryWallet(address)`. */
const SET_RECOVERY_WALLET = "0xcd00c538";

interface Props {
  address: string;
  chain: Chain;
  onSent(): void;
  onRejected(): void;
}

/** An ordinary approval request, with the portal in the dapp's place. */
export function NameRecoveryWallet({ address, chain, onSent, onRejected }: Props): JSX.Element {
  const { call } = useSession();
  const [asked, setAsked] = useState<{ id: string; token: string; request: Request }>();
  const [confirmed, setConfirmed] = useState(false);

  async function connect(): Promise<ConnectedWallet> {
    const wallet = await connectWallet([chain]);
    if (!sameAddress(wallet.address, address)) throw new Error(`Switch your wallet to ${shortAddress(address)} first.`);
    return wallet;
  }

  async function ask(recovery: string): Promise<void> {
    if (sameAddress(recovery, address) || BigInt(recovery) === 0n) throw new Error("Name another wallet of yours.");
    // The relayer checks an address's checksum, which is lost once it is inside calldata. A typo here would be for good.
    await call("POST", "/v1/sessions/challenge", { address: recovery, chainId: chain.chainId });
    await connect();
    const calls = [{ to: chain.authenticator, data: SET_RECOVERY_WALLET + recovery.slice(2).padStart(64, "0") }];
    const batch = { chainId: chain.chainId, primaryWallet: address, calls };
    const { id, url } = await call<{ id: string; url: string }>("POST", "/v1/approval-requests", batch);
    const [, token = ""] = url.split("token=");
    setAsked({ id, token, request: await call("POST", "/v1/confirmations/view", { token }) });
  }

  async function send(id: string): Promise<void> {
    const { approvals } = await call<{ approvals: [IssuedApproval] }>("GET", `/v1/approval-requests/${id}`);
    await sendTransaction(await connect(), chain.authenticator, approvals[0].data);
    onSent();
  }

  if (!asked) {
    return (
      <Form key="name" submit="Continue" onSubmit={(field) => ask(field("recovery").trim())}>
        <p>
          It can replace a lost second factor, so keep its key apart from this wallet's. It is named once, for good.
        </p>
        <AddressField name="recovery" label="Recovery wallet" />
      </Form>
    );
  }
  if (!confirmed) {
    return <RequestReview {...asked} onSettled={(how) => (how === "confirmed" ? setConfirmed(true) : onRejected())} />;
  }
  return (
    <Form key="send" submit="Send the transaction" onSubmit={() => send(asked.id)}>
      <p>Approved. Your wallet now has to send it on {chain.name}, which costs gas.</p>
    </Form>
  );
}
