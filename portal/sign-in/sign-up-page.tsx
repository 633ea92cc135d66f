import type { JSX } from "preact";
import { keepSession, relayer } from "../lib/relayer";
import { redirect } from "../lib/router";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { SoloPage } from "../ui/page";
import { NewPasswordField } from "./new-password-field";

export function SignUpPage(): JSX.Element {
  async function signUp(email: string, password: string): Promise<void> {
    const { token } = await relayer.request<{ token: string }>("POST", "/v1/accounts", { email, password });
    keepSession(token);
    redirect("");
  }
  return (
    <SoloPage
      title="Create an account"
      lead="With a wallet you need none: just sign in with it."
      below={<a href="#/">Back to sign in</a>}
    >
      <Form submit="Create account" onSubmit={(field) => signUp(field("email"), field("password"))}>
        <Field name="email" label="Email" inputMode="email" autocapitalize="none" autocomplete="email" />
        <NewPasswordField />
      </Form>
    </SoloPage>
  );
}
