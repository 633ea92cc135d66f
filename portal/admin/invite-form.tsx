import type { JSX } from "preact";
import { useCapabilities } from "../lib/capabilities";
import { useSession } from "../session/context";
import { Field } from "../ui/field";
import { Form } from "../ui/form";

export function InviteForm({ onInvited }: { onInvited(): Promise<void> }): JSX.Element {
  const { mail } = useCapabilities();
  const { call } = useSession();

  async function invite(field: (name: string) => string): Promise<void> {
    const person = { email: field("email"), firstName: field("firstName"), lastName: field("lastName") };
    await call("POST", "/v1/manage/users", { ...person, sendMail: mail });
    await onInvited();
  }

  return (
    <Form submit={mail ? "Send invitation" : "Add user"} onSubmit={invite}>
      {!mail && <p>This relayer sends no mail. Open the user afterwards, and give them a one-time password.</p>}
      <Field name="email" label="Email" type="email" autocomplete="off" hint="At a domain of your organisation." />
      <Field name="firstName" label="First name (optional)" required={false} autocomplete="off" />
      <Field name="lastName" label="Last name (optional)" required={false} autocomplete="off" />
    </Form>
  );
}
