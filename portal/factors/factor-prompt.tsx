import { startAuthentication, type PublicKeyCredentialRequestOptionsJSON } from "@simplewebauthn/browser";
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { Factor, FactorType } from "../../sdk/client/api-types";
import { ActionButton } from "../ui/action-button";
import { CodeField } from "../ui/field";
import { Form } from "../ui/form";
import { Icon } from "../ui/icon";
import { Notice } from "../ui/notice";

export type Answer = { code: string } | { credential: object };
export type PromptFactor = Pick<Factor, "id" | "type" | "label">;
export type PasskeyChallenge = { options: PublicKeyCredentialRequestOptionsJSON };

interface Props {
  factors: PromptFactor[];
  /** What answering does, such as "Confirm". */
  verb: string;
  answer(answer: Answer): Promise<unknown>;
  challengePasskey(): Promise<PasskeyChallenge>;
  sendCode(factorId: string): Promise<unknown>;
  /** Leaves the focus at the top of the page, where there is something to read before answering. */
  readFirst?: boolean;
  beside?: ComponentChildren;
  /** Shown above the buttons. */
  children?: ComponentChildren;
}

/** A typed code comes from the app, from the sheet of backup codes, or from one of the phones. */
type Source = "totp" | "backup" | PromptFactor;

/** Asks for a second factor, in whichever ways the account has. */
export function FactorPrompt(props: Props): JSX.Element {
  const { factors, verb, answer, beside, children } = props;
  const has = (type: FactorType): boolean => factors.some((factor) => factor.type === type);
  const phones = factors.filter(({ type }) => type === "sms" || type === "voice");
  const onlyBackup = factors.every(({ type }) => type === "backup");
  const usual = has("totp") ? "totp" : onlyBackup ? "backup" : undefined;
  const [chosen, setSource] = useState<Source>();
  const source = chosen ?? usual;

  async function withPasskey(): Promise<void> {
    const { options } = await props.challengePasskey();
    await answer({ credential: await startAuthentication({ optionsJSON: options }) });
  }

  async function send(phone: PromptFactor): Promise<void> {
    await props.sendCode(phone.id);
    setSource(phone);
  }

  function offerOf(phone: PromptFactor): string {
    if (typeof source === "object" && source.id === phone.id) return "Send a new code";
    const offer = `${phone.type === "sms" ? "Send me a text" : "Call me"}${source ? " instead" : ""}`;
    return phones.length > 1 ? `${offer} (${endingOf(phone)})` : offer;
  }

  return (
    <div class="stack">
      {has("passkey") && (
        <div class="actions fill">
          <ActionButton kind="primary" action={withPasskey}>
            <Icon name="passkey" /> {verb} with a passkey
          </ActionButton>
          {!source && beside}
        </div>
      )}
      {has("passkey") && source && <div class="divider">or</div>}
      {source ? (
        <Form submit={verb} beside={beside} onSubmit={(field) => answer({ code: field("code") })}>
          <SourceField key={source} source={source} focused={Boolean(chosen) || !(props.readFirst || has("passkey"))} />
          {children}
        </Form>
      ) : (
        children
      )}
      {!source && !has("passkey") && beside && <div class="actions">{beside}</div>}
      <div class="actions links">
        {phones.map((phone) => (
          <ActionButton key={phone.id} kind={source || has("passkey") ? "link" : "primary"} action={() => send(phone)}>
            {offerOf(phone)}
          </ActionButton>
        ))}
        {has("totp") && source !== "totp" && (
          <button type="button" class="link" onClick={() => setSource("totp")}>
            Use my authenticator app
          </button>
        )}
        {has("backup") && source !== "backup" && (
          <button type="button" class="link" onClick={() => setSource("backup")}>
            Use a backup code
          </button>
        )}
      </div>
    </div>
  );
}

function SourceField({ source, focused }: { source: Source; focused: boolean }): JSX.Element {
  if (source === "totp") return <CodeField focused={focused} label="Code from your authenticator app" />;
  if (source === "backup")
    return <CodeField focused={focused} label="Backup code" hint="Each one works once." backup />;
  return (
    <>
      <Notice tone="info" live>
        A code is on its way to your number {endingOf(source)}.
      </Notice>
      <CodeField focused={focused} label="Code from your phone" />
    </>
  );
}

function endingOf({ label }: PromptFactor): string {
  return /ending in \d+/.exec(label)?.[0] ?? "on file";
}
