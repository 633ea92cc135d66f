import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useCapabilities } from "../lib/capabilities";
import { useAccount, useSession } from "../session/context";
import { ActionButton } from "../ui/action-button";
import { Badge, Card } from "../ui/card";
import { ConfirmButton, DialogButton } from "../ui/dialog";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { Notice } from "../ui/notice";
import { PageTitle } from "../ui/page";
import { PasswordForm } from "./password-form";

export function ProfilePage(): JSX.Element {
  const { call, forget } = useSession();
  const remove = (): Promise<void> => call("DELETE", "/v1/account").then(() => forget("Your account is deleted."));
  return (
    <>
      <PageTitle title="Profile" lead="How you sign in without a wallet, and where warnings reach you." />
      <EmailCard />
      <PasswordCard />
      {useAccount().organisationId === null && (
        <Card title="Delete account" lead="Wallets that were protected stay protected.">
          <div class="actions">
            <ConfirmButton text="Delete account" title="Delete your account?" action={remove}>
              This cannot be undone. Keep your authenticator or backup codes: you need one to use a protected wallet
              again.
            </ConfirmButton>
          </div>
        </Card>
      )}
    </>
  );
}

function EmailCard(): JSX.Element {
  const { mail } = useCapabilities();
  const { call, refresh } = useSession();
  const { email, emailConfirmed } = useAccount();
  const [mailed, setMailed] = useState(false);
  const verb = email ? "Change email" : "Add email";

  async function change(email: string): Promise<void> {
    await call("PATCH", "/v1/account", { email });
    await refresh();
    setMailed(mail);
  }

  return (
    <Card title="Email" lead={email ? undefined : "Add an address to be warned when someone adds a second factor."}>
      {email && (
        <p>
          {email}{" "}
          <Badge tone={emailConfirmed ? "success" : "warning"}>{emailConfirmed ? "Confirmed" : "Not confirmed"}</Badge>
        </p>
      )}
      {mailed && !emailConfirmed && (
        <Notice tone="success" live>
          Open the link that is on its way to {email}.
        </Notice>
      )}
      <div class="actions">
        <DialogButton text={verb} title={verb}>
          {(close) => (
            <Form submit="Save email" onSubmit={(field) => change(field("email")).then(close)}>
              <Field name="email" label="New address" inputMode="email" autocapitalize="none" autocomplete="email" />
            </Form>
          )}
        </DialogButton>
        {email && !emailConfirmed && mail && (
          <ActionButton action={() => call("POST", "/v1/email-confirmations").then(() => setMailed(true))}>
            Send a new link
          </ActionButton>
        )}
      </div>
    </Card>
  );
}

function PasswordCard(): JSX.Element {
  const { hasPassword } = useAccount();
  const [saved, setSaved] = useState(false);
  const verb = hasPassword ? "Change password" : "Set a password";
  return (
    <Card title="Password" lead={hasPassword ? "Changing it signs you out elsewhere." : "You have none."}>
      {saved && (
        <Notice tone="success" live>
          Your password is saved.
        </Notice>
      )}
      <div class="actions">
        <DialogButton text={verb} title={verb}>
          {(close) => (
            <PasswordForm
              onSaved={() => {
                setSaved(true);
                close();
              }}
            />
          )}
        </DialogButton>
      </div>
    </Card>
  );
}
