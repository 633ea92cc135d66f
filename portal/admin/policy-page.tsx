import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAccount, useSession, type Role } from "../session/context";
import { Card } from "../ui/card";
import { Checkbox } from "../ui/field";
import { Form } from "../ui/form";
import { Loaded } from "../ui/loaded";
import { Notice } from "../ui/notice";
import { PageTitle } from "../ui/page";
import { Pager } from "../ui/pager";
import type { Organisation } from "./organisation";
import { useList } from "./use-list";
import { mayChange, ROLE_NAMES } from "./user";

export function PolicyPage(): JSX.Element {
  const pages = useList<{ organisations: Organisation[] }>("organisations");
  return (
    <>
      <PageTitle
        title="Policy"
        lead="Whoever must have a second factor and has none sets one up at their next sign-in."
      />
      <Loaded from={pages}>
        {({ organisations }) => organisations.map((organisation) => <Policy key={organisation.id} {...organisation} />)}
      </Loaded>
      <Pager pages={pages} />
    </>
  );
}

function Policy({ id, name, domains, mfaRoles }: Organisation): JSX.Element {
  const { call } = useSession();
  const changes = mayChange(useAccount(), "organisations");
  const [roles, setRoles] = useState(mfaRoles);
  const [saved, setSaved] = useState<Role[]>();
  const toggle = (role: Role): void =>
    setRoles(roles.includes(role) ? roles.filter((one) => one !== role) : [...roles, role]);
  const save = (): Promise<void> =>
    call("PATCH", `/v1/manage/organisations/${id}`, { mfaRoles: roles }).then(() => setSaved(roles));

  const boxes = (
    <fieldset disabled={!changes}>
      <legend>Roles that must have a second factor</legend>
      {(Object.keys(ROLE_NAMES) as Role[]).map((role) => (
        <Checkbox key={role} checked={roles.includes(role)} onChange={() => toggle(role)}>
          {ROLE_NAMES[role]}
        </Checkbox>
      ))}
    </fieldset>
  );
  return (
    <Card title={name} lead={domains.join(", ")}>
      {changes ? (
        <Form submit="Save" onSubmit={save}>
          {boxes}
          {saved === roles && (
            <Notice tone="success" live>
              The policy is saved.
            </Notice>
          )}
        </Form>
      ) : (
        boxes
      )}
    </Card>
  );
}
