import type { JSX } from "preact";
import { keepSession, relayer, signIn } from "../lib/relayer";
import { redirect } from "../lib/router";
import { Form } from "../ui/form";
import { Notice } from "../ui/notice";
import { SoloPage } from "../ui/page";
import { NewPasswordField } from "./new-password-field";

/** Where the links of invitations and resets land. */
export function SetPasswordPage({ token }: { token: string }): JSX.Element {
  async function save(password: string): Promise<void> {
    const path = "/v1/password-resets/complete";
    const { email } = await relayer.request<{ email: string | null }>("POST", path, { token, password });
    keepSession(undefined);
    // The link is spent by now. If this sign-in fails, the sign-in page is the place to learn why.
    if (email) await signIn(email, { email, password }).catch(() => undefined);
    redirect("");
  }
  return (
    <SoloPage title="Choose a password" below={<a href="#/forgot-password">Ask for a new link</a>}>
      {token ? (
        <Form submit="Save and sign in" onSubmit={(field) => save(field("password"))}>
          <NewPasswordField />
        </Form>
      ) : (
        <Notice tone="danger">This link is cut short. Copy the whole of it from the mail.</Notice>
      )}
    </SoloPage>
  );
}
