import type { JSX } from "preact";
import { Field } from "../ui/field";

export function NewPasswordField(): JSX.Element {
  return (
    <Field
      name="password"
      label="New password"
      type="password"
      autocomplete="new-password"
      hint="A few unrelated words make a good one."
    />
  );
}
