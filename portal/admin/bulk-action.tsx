import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { count } from "../lib/format";
import { Select } from "../ui/field";
import { Form } from "../ui/form";
import { JobProgress } from "./job-progress";
import { useJob } from "./use-job";

const ACTIONS = {
  resend_invitation: ["Send the invitation again", "For users who have not answered theirs."],
  unlock: ["Unlock", "Lifts a block or a wait that wrong passwords or codes have caused."],
  force_password_change: ["Require a new password", "They are signed out, and must choose one at their next sign-in."],
  mail_one_time_password: ["Mail a one-time password", "It replaces the password that they have."],
  reset_factors: ["Reset second factors", "They must enrol again, and their wallets then go on hold."],
  enable: ["Enable", "They can sign in again."],
  disable: ["Disable", "They are signed out everywhere, and get no approvals until they are enabled."],
  delete: ["Delete", "This cannot be undone. Only disabled users are deleted."],
} as const;
type Action = keyof typeof ACTIONS;

const DESTRUCTIVE: Action[] = ["mail_one_time_password", "reset_factors", "disable", "delete"];

export function BulkAction({ users, onRun }: { users: string[]; onRun(): Promise<void> }): JSX.Element {
  const [action, setAction] = useState<Action>("resend_invitation");
  const { job, start } = useJob("/v1/manage/users/bulk");
  if (job) return <JobProgress job={job} />;
  return (
    <Form
      submit={`Apply to ${count(users.length, "user")}`}
      danger={DESTRUCTIVE.includes(action)}
      onSubmit={() => start({ action, users }).then(onRun)}
    >
      <Select label="Action" value={action} onChange={(event) => setAction(event.currentTarget.value as Action)}>
        {Object.entries(ACTIONS).map(([value, [name]]) => (
          <option key={value} value={value}>
            {name}
          </option>
        ))}
      </Select>
      <p class="muted" aria-live="polite">
        {ACTIONS[action][1]}
      </p>
    </Form>
  );
}
