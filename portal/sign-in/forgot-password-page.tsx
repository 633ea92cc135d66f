import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { relayer } from "../lib/relayer";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { Notice } from "../ui/notice";
import { SoloPage } from "../ui/page";

export function ForgotPasswordPage(): JSX.Element {
  const [sentTo, setSentTo] = useState<string>();
  async function send(email: string): Promise<void> {
    await relayer.request("POST", "/v1/password-resets", { email });
    setSentTo(email);
  }
  return (
    <SoloPage
      title="Reset your password"
      lead="You will still need your second factor afterwards."
      below={<a href="#/">Back to sign in</a>}
    >
      {sentTo ? (
        <Notice tone="success" title="Check your mail" live>
          If {sentTo} has an account, a link is on its way. It works for an hour.
        </Notice>
      ) : (
        <Form submit="Send a link" onSubmit={(field) => send(field("email"))}>
          <Field name="email" label="Email" inputMode="email" autocapitalize="none" autocomplete="email" />
        </Form>
      )}
    </SoloPage>
  );
}
