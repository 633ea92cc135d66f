import { startAuthentication, type PublicKeyCredentialRequestOptionsJSON } from "@simplewebauthn/browser";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { hasCode } from "../../sdk/client/errors";
import { useCapabilities } from "../lib/capabilities";
import { relayer, signIn } from "../lib/relayer";
import { connectWallet, signChallenge } from "../lib/wallet";
import { ActionButton } from "../ui/action-button";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { Icon } from "../ui/icon";
import { Notice } from "../ui/notice";
import { SoloPage } from "../ui/page";

export function SignInPage({ notice, onSignedIn }: { notice?: string; onSignedIn(): void }): JSX.Element {
  const { chains, mail, factorTypes } = useCapabilities();
  const passkeys = factorTypes.includes("passkey");
  const [blocked, setBlocked] = useState(false);

  async function withWallet(): Promise<void> {
    const wallet = await connectWallet(chains);
    await signIn(wallet.address, await signChallenge(wallet));
    onSignedIn();
  }

  async function withPasskey(): Promise<void> {
    const path = "/v1/sessions/passkey-options";
    const { options } = await relayer.request<{ options: PublicKeyCredentialRequestOptionsJSON }>("POST", path);
    const credential = await startAuthentication({ optionsJSON: options });
    await signIn(credential.id, { credential });
    onSignedIn();
  }

  async function withPassword(field: (name: string) => string): Promise<void> {
    const name = field("name").trim();
    const who = name.includes("@") ? { email: name } : { username: name.toLowerCase() };
    try {
      await signIn(name, { ...who, password: field("password"), backupCode: field("backupCode") || undefined });
    } catch (error) {
      if (hasCode(error, "rate_limited", "invalid_credentials")) setBlocked(true);
      throw error;
    }
    onSignedIn();
  }

  const links = (
    <>
      <a href="#/sign-up">Create an account</a>
      {mail && <a href="#/forgot-password">Forgot your password?</a>}
      {chains.length > 0 && <a href="#/recover">Recover a wallet</a>}
    </>
  );
  return (
    <SoloPage title="Sign in" lead="Manage the second factor that protects your account." below={links}>
      {notice && (
        <Notice tone="info" live>
          {notice}
        </Notice>
      )}
      {chains.length > 0 && (
        <div class="actions fill">
          <ActionButton action={withWallet}>
            <Icon name="wallet" /> Sign in with a wallet
          </ActionButton>
        </div>
      )}
      {passkeys && (
        <div class="actions fill">
          <ActionButton action={withPasskey}>
            <Icon name="passkey" /> Sign in with a passkey
          </ActionButton>
        </div>
      )}
      {(chains.length > 0 || passkeys) && <div class="divider">or</div>}
      <Form submit="Sign in" onSubmit={withPassword}>
        <Field name="name" label="Email or username" autocomplete="username" autocapitalize="none" spellcheck={false} />
        <Field name="password" label="Password" type="password" autocomplete="current-password" />
        {blocked && (
          <Field
            name="backupCode"
            label="Backup code (optional)"
            hint="It gets you in if someone has blocked you by guessing, and is not used up."
            required={false}
            autocomplete="off"
            class="mono"
          />
        )}
      </Form>
    </SoloPage>
  );
}
