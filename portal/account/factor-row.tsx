import type { JSX } from "preact";
import type { FactorList } from "../../sdk/client/api-types";
import { AddPhone } from "../factors/add-phone";
import { factorName } from "../factors/factor-name";
import { useCapabilities } from "../lib/capabilities";
import { count, formatDate } from "../lib/format";
import { useAccount, useSession } from "../session/context";
import { Badge, Row } from "../ui/card";
import { ConfirmButton, DialogButton } from "../ui/dialog";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { NewCodesButton } from "./new-codes-button";

interface Props {
  factor: FactorList["factors"][number];
  onChanged(backupCodes?: string[]): Promise<void>;
}

export function FactorRow({ factor, onChanged }: Props): JSX.Element {
  const { id, type, remaining, provisionalUntil } = factor;
  const nickname = factorName(factor);
  const { call } = useSession();
  const { passkeyOnly } = useAccount();
  const approves = useCapabilities().approvingTypes.includes(type) && (!passkeyOnly || type === "passkey");
  const path = `/v1/factors/${id}`;
  const remove = (): Promise<void> => call("DELETE", path).then(() => onChanged());
  const rename = (nickname: string): Promise<void> => call("PATCH", path, { nickname }).then(() => onChanged());

  const title = (
    <>
      {nickname} {provisionalUntil && <Badge tone="warning">On hold</Badge>}
    </>
  );
  const detail = [
    approves ? "Signs in and approves" : "Signs in only",
    remaining === undefined ? `added ${formatDate(factor.createdAt)}` : `${count(remaining, "code")} left`,
  ];
  return (
    <Row icon={type} title={title} detail={detail.join(" · ")}>
      {type === "backup" && <NewCodesButton kind="link" onIssued={onChanged} />}
      {(type === "sms" || type === "voice") && (
        <DialogButton kind="link" text="Change number" title="Change your number">
          {() => <AddPhone type={type} onAdded={remove} />}
        </DialogButton>
      )}
      {(type === "totp" || type === "passkey") && (
        <DialogButton kind="link" text="Rename" label={`Rename ${nickname}`} title="Rename this factor">
          {(close) => (
            <Form submit="Save" onSubmit={(field) => rename(field("nickname")).then(close)}>
              <Field name="nickname" label="Name" defaultValue={nickname} maxLength={100} />
            </Form>
          )}
        </DialogButton>
      )}
      <ConfirmButton kind="link" text="Remove" label={`Remove ${nickname}`} title="Remove this factor?" action={remove}>
        “{nickname}” will stop working, and your other sessions and trusted devices will end.
      </ConfirmButton>
    </Row>
  );
}
