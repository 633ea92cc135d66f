import type { JSX } from "preact";
import { PasswordForm } from "../account/password-form";
import { SignOutButton } from "../session/sign-out-button";
import { SoloPage } from "../ui/page";

export function NewPasswordPage(): JSX.Element {
  return (
    <SoloPage title="Change your password" lead="You need a new one before you go on." below={<SignOutButton />}>
      <PasswordForm />
    </SoloPage>
  );
}
