import { createDialog } from "@only2fa/sdk/dialog";
import { useTwoFactorWrite, type TwoFactorWrite } from "@only2fa/sdk/wagmi";
import type { ReactNode } from "react";
import { parseAbi, type Address } from "viem";
import { useConnect, useConnection, useConnectors } from "wagmi";

const abi = parseAbi([
  "function withdraw(uint256 amount)",
  "error VaultInsufficientBalance(uint256 balance, uint256 needed)",
]);
const dialog = createDialog();

interface Props {
  relayer: string;
  vault: Address;
}

export function App(props: Props): ReactNode {
  const { isConnected } = useConnection();
  const [connector] = useConnectors();
  const connect = useConnect();
  if (!isConnected) return <button onClick={() => connector && connect.mutate({ connector })}>Connect</button>;
  return (
    <>
      <WithReadyDialog {...props} />
      <WithOwnPrompt {...props} />
    </>
  );
}

function WithReadyDialog({ relayer, vault }: Props): ReactNode {
  const write = useTwoFactorWrite({ relayer, dialog });
  return <Withdrawal title="With the ready dialog" vault={vault} write={write} />;
}

function WithOwnPrompt({ relayer, vault }: Props): ReactNode {
  const write = useTwoFactorWrite({ relayer });
  const { prompt, page, submitCode, cancel } = write;
  return (
    <Withdrawal title="With a prompt of your own" vault={vault} write={write}>
      {prompt && (
        <form action={(form) => submitCode(String(form.get("code")))}>
          <p role="alert">{prompt.error?.message}</p>
          <label>
            Code for {prompt.calls[0]?.summary} <input name="code" autoComplete="one-time-code" autoFocus />
          </label>
          <button>Approve</button>
        </form>
      )}
      {page && (
        <a href={page.url} target="_blank" rel="noreferrer">
          Confirm on the relayer's page
        </a>
      )}
      {(prompt ?? page) && <button onClick={cancel}>Cancel</button>}
    </Withdrawal>
  );
}

function Withdrawal(props: { title: string; vault: Address; write: TwoFactorWrite; children?: ReactNode }): ReactNode {
  const { writeContract, status, hash, reason } = props.write;
  const withdraw = (form: FormData) =>
    writeContract({ address: props.vault, abi, functionName: "withdraw", args: [BigInt(String(form.get("amount")))] });
  return (
    <section aria-label={props.title}>
      <h2>{props.title}</h2>
      <form action={withdraw}>
        <label>
          Amount in wei <input name="amount" inputMode="numeric" pattern="\d+" required />
        </label>
        <button>Withdraw</button>
      </form>
      <p role="status">
        {status} {hash ?? reason}
      </p>
      {props.children}
    </section>
  );
}
