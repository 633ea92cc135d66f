import type { JSX } from "preact";
import { useCapabilities } from "../lib/capabilities";
import { useSession } from "../session/context";
import { Field } from "../ui/field";
import { Form } from "../ui/form";

export function InviteForm({ onInvited }: { onInvited(): Promise<void> }): JSX.Element {
  const { mail } = useCapabilities();
  const { call } = useSession();

  async function invite(field: (name: string) => string): Promise<void> {
    await call("POST", "/v1/manage/users", { ...personIn(field), sendMail: mail });
    await onInvited();
  }

  return (
    <Form submit={mail ? "Send invitation" : "Add user"} onSubmit={invite}>
      {!mail && <p>This relayer sends no mail. Open the user afterwards, and give them a one-time password.</p>}
      <PersonFields />
    </Form>
  );
}

export function PersonFields(): JSX.Element {
  return (
    <>
      <Field
        name="email"
        label="Email"
        inputMode="email"
        autocapitalize="none"
        autocomplete="off"
        hint="At a domain of your organisation."
      />
      <Field name="firstName" label="First name (optional)" required={false} autocomplete="off" />
      <Field name="lastName" label="Last name (optional)" required={false} autocomplete="off" />
    </>
  );
}

export function personIn(field: (name: string) => string): object {
  return { email: field("email"), firstName: field("firstName"), lastName: field("lastName") };
}
