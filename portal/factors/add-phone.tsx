import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { Factor } from "../../sdk/client/api-types";
import { relayer } from "../lib/relayer";
import { useSession } from "../session/context";
import { ActionButton } from "../ui/action-button";
import { CodeField, Field } from "../ui/field";
import { Form } from "../ui/form";
import { Notice } from "../ui/notice";
import type { EnrolmentProps } from "./enrolment";

interface Props extends Pick<EnrolmentProps, "onAdded"> {
  type: "sms" | "voice";
  beside?: ComponentChildren;
}

export function AddPhone({ type, onAdded, beside }: Props): JSX.Element {
  const { call } = useSession();
  const [pending, setPending] = useState<{ id: string; phone: string }>();

  async function begin(phone: string): Promise<void> {
    const { id } = await call<Factor>("POST", "/v1/factors", { type, phone });
    await relayer.challengeFactor(id);
    setPending({ id, phone });
  }

  if (!pending) {
    return (
      <Form key="number" submit="Send a code" beside={beside} onSubmit={(field) => begin(field("phone"))}>
        <Field
          name="phone"
          label="Phone number"
          type="tel"
          autocomplete="tel"
          hint="Start with + and the country code."
        />
      </Form>
    );
  }
  return (
    <Form
      key="code"
      submit="Add number"
      beside={beside}
      onSubmit={async (field) => onAdded(await relayer.confirmFactor(pending.id, field("code")))}
    >
      <Notice tone="info" live>
        A code is on its way to {pending.phone}.
      </Notice>
      <CodeField focused label="Code from your phone" />
      <div class="actions links">
        <ActionButton kind="link" action={() => relayer.challengeFactor(pending.id)}>
          Send a new code
        </ActionButton>
        <button type="button" class="link" onClick={() => setPending(undefined)}>
          Use another number
        </button>
      </div>
    </Form>
  );
}
