import { parseEther } from "ethers";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { explainError, TwoFactorError, type PagePrompt } from "../../sdk/client";
import { ActionButton } from "../ui/action-button";
import { Card } from "../ui/card";
import { Dialog } from "../ui/dialog";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { Notice } from "../ui/notice";
import { VAULT_ABI, type Vault } from "./vault";

const AMOUNT = /^\d{1,9}(\.\d{1,18})?$/;

export function WithdrawCard({ vault, onMined }: { vault: Vault; onMined(): Promise<void> }): JSX.Element {
  const [amount, setAmount] = useState("0.25");
  const [prompt, setPrompt] = useState<PagePrompt>();
  const [outcome, setOutcome] = useState<{ tone: "success" | "danger"; text: string }>();

  function show(prompt: PagePrompt): void {
    setPrompt(prompt);
    prompt.signal.addEventListener("abort", () => setPrompt(undefined));
  }

  async function send(done: string, transact: (wei: bigint) => Promise<number | undefined>): Promise<void> {
    setOutcome(undefined);
    if (!AMOUNT.test(amount.trim())) return setOutcome({ tone: "danger", text: "Enter an amount such as 0.25." });
    try {
      const block = await transact(parseEther(amount.trim()));
      await onMined();
      setOutcome({ tone: "success", text: `${done} ${amount} ETH in block ${block}.` });
    } catch (error) {
      const refused = !(error instanceof TwoFactorError) && explainError(error).includes("approval");
      const text = refused
        ? "The vault refused: a wallet's key alone cannot withdraw."
        : explainError(error, VAULT_ABI);
      setOutcome({ tone: "danger", text });
    }
  }

  return (
    <Card title="2. Withdraw" lead="The vault pays out only what you have confirmed on the relayer's own page.">
      <Form
        submit="Withdraw"
        onSubmit={() => send("Withdrew", (wei) => vault.withdraw(wei, show))}
        beside={
          <>
            <ActionButton action={() => send("Withdrew", vault.withdrawWithKeyAlone)}>Try as a thief</ActionButton>
            <ActionButton action={() => send("Deposited", vault.deposit)}>Deposit</ActionButton>
          </>
        }
      >
        <Field
          label="Amount in ETH"
          inputMode="decimal"
          value={amount}
          onInput={(event: Event) => setAmount((event.currentTarget as HTMLInputElement).value)}
        />
      </Form>
      {outcome && (
        <Notice tone={outcome.tone} live>
          {outcome.text}
        </Notice>
      )}
      {prompt && (
        <Dialog title="Confirm the withdrawal" onClose={prompt.cancel}>
          <a class="button primary" href={prompt.url} target="_blank">
            Open the confirmation page
          </a>
          <img class="qr" src={prompt.qr} alt="QR code of the confirmation page" />
          <p class="muted small">
            With a deployed relayer, a phone can scan this. It cannot reach this one on localhost.
          </p>
        </Dialog>
      )}
    </Card>
  );
}
