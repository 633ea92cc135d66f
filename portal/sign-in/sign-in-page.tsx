import type { JSX } from "preact";
import { useCapabilities } from "../lib/capabilities";
import { signIn } from "../lib/relayer";
import { connectWallet, signChallenge } from "../lib/wallet";
import { ActionButton } from "../ui/action-button";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { Icon } from "../ui/icon";
import { Notice } from "../ui/notice";
import { SoloPage } from "../ui/page";

export function SignInPage({ notice, onSignedIn }: { notice?: string; onSignedIn(): void }): JSX.Element {
  const { chains, mail } = useCapabilities();

  async function withWallet(): Promise<void> {
    const wallet = await connectWallet(chains);
    await signIn(wallet.address, await signChallenge(wallet));
    onSignedIn();
  }

  async function withPassword(name: string, password: string): Promise<void> {
    await signIn(name, name.includes("@") ? { email: name, password } : { username: name.toLowerCase(), password });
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
        <>
          <div class="actions fill">
            <ActionButton action={withWallet}>
              <Icon name="wallet" /> Sign in with a wallet
            </ActionButton>
          </div>
          <div class="divider">or</div>
        </>
      )}
      <Form submit="Sign in" onSubmit={(field) => withPassword(field("name").trim(), field("password"))}>
        <Field name="name" label="Email or username" autocomplete="username" autocapitalize="none" spellcheck={false} />
        <Field name="password" label="Password" type="password" autocomplete="current-password" />
      </Form>
    </SoloPage>
  );
}
