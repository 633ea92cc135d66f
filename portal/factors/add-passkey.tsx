import { startRegistration, type PublicKeyCredentialCreationOptionsJSON } from "@simplewebauthn/browser";
import type { JSX } from "preact";
import { relayer } from "../lib/relayer";
import { useSession } from "../session/context";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import type { EnrolmentProps } from "./enrolment";
import { HoldWarning } from "./hold-warning";

interface Pending {
  id: string;
  options: PublicKeyCredentialCreationOptionsJSON;
}

export function AddPasskey({ enrolmentToken, onAdded }: EnrolmentProps): JSX.Element {
  const { call } = useSession();

  async function add(nickname: string): Promise<void> {
    const { id, options } = await call<Pending>("POST", "/v1/factors", { type: "passkey", nickname, enrolmentToken });
    const credential = await startRegistration({ optionsJSON: options });
    await onAdded(await relayer.request("POST", `/v1/factors/${id}/confirm`, { credential }));
  }

  return (
    <Form submit="Create passkey" onSubmit={(field) => add(field("nickname"))}>
      <HoldWarning withToken={Boolean(enrolmentToken)} />
      <p>
        A passkey uses your fingerprint, face, PIN or security key. It works on this site only, so a fake cannot use it.
      </p>
      <Field name="nickname" label="Name (optional)" required={false} maxLength={100} placeholder="My laptop" />
    </Form>
  );
}
