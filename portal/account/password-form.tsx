import type { JSX } from "preact";
import { useAccount, useSession } from "../session/context";
import { NewPasswordField } from "../sign-in/new-password-field";
import { Field } from "../ui/field";
import { Form } from "../ui/form";

export function PasswordForm({ onSaved }: { onSaved?(): void }): JSX.Element {
  const { call, refresh, session } = useSession();
  const { hasPassword } = useAccount();
  const mayBeUnknown = session.method !== "password" && {
    required: false,
    hint: "Leave it empty if someone has changed it.",
  };
  async function save(password: string, current: string): Promise<void> {
    await call("PUT", "/v1/account/password", { password, currentPassword: current || undefined });
    await refresh();
    onSaved?.();
  }
  return (
    <Form submit="Save password" onSubmit={(field) => save(field("password"), field("current"))}>
      {hasPassword && (
        <Field
          name="current"
          label="Current password"
          type="password"
          autocomplete="current-password"
          {...mayBeUnknown}
        />
      )}
      <NewPasswordField />
    </Form>
  );
}
