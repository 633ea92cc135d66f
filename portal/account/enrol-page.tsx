import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { SoloPage } from "../ui/page";
import { Wizard } from "./wizard";

/** For someone who has lost every factor, and whom the operator has let enrol again. */
export function EnrolPage(): JSX.Element {
  const [token, setToken] = useState<string>();
  if (token) return <Wizard enrolmentToken={token} />;
  return (
    <SoloPage
      title="Use an enrolment token"
      lead="If you have lost every factor, the operator of this service can give you a token with which to set up a new one."
      below={<a href="#/security">Back</a>}
    >
      <Form submit="Continue" onSubmit={(field) => setToken(field("token").trim())}>
        <Field name="token" label="Enrolment token" class="mono" autocomplete="off" spellcheck={false} />
      </Form>
    </SoloPage>
  );
}
