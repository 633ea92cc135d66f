import type { JSX } from "preact";
import { count } from "../lib/format";
import { useAccount, useSession } from "../session/context";
import { Card, Fact } from "../ui/card";
import { ConfirmButton, DialogButton } from "../ui/dialog";
import { Loaded } from "../ui/loaded";
import { Notice } from "../ui/notice";
import { PageTitle } from "../ui/page";
import { Pager } from "../ui/pager";
import type { Organisation } from "./organisation";
import { CHARACTER_RULES, OrganisationForm, PasswordRulesForm } from "./organisation-forms";
import { useList } from "./use-list";
import { mayChange } from "./user";

export function OrganisationsPage(): JSX.Element {
  const { call } = useSession();
  const account = useAccount();
  const pages = useList<{ organisations: Organisation[] }>("organisations");
  const create = (fields: object): Promise<void> => call("POST", "/v1/manage/organisations", fields).then(pages.reload);
  return (
    <>
      <div class="heading">
        <PageTitle title="Organisations" lead="Invitations to an organisation's mail domains join it." />
        {account.role === "superadmin" && mayChange(account, "organisations") && (
          <DialogButton kind="primary" text="New organisation" title="New organisation">
            {(close) => <OrganisationForm onSave={(fields) => create(fields).then(close)} />}
          </DialogButton>
        )}
      </div>
      <Loaded from={pages}>
        {({ organisations }) =>
          organisations.map((one) => <OrganisationCard key={one.id} organisation={one} onChanged={pages.reload} />)
        }
      </Loaded>
      <Pager pages={pages} />
    </>
  );
}

function describeRules({ passwordPolicy: policy }: Organisation): string {
  const { minLength, expirationDays, maxFailedAttempts } = policy;
  const rules = [
    `At least ${minLength} characters`,
    ...CHARACTER_RULES.filter(([key]) => policy[key]).map(([, needed]) => needed),
    expirationDays > 0 && `changed every ${count(expirationDays, "day")}`,
    maxFailedAttempts > 0 && `blocked after ${count(maxFailedAttempts, "failure")}`,
  ];
  return rules.filter(Boolean).join(", ");
}

function OrganisationCard(props: { organisation: Organisation; onChanged(): Promise<void> }): JSX.Element {
  const { call } = useSession();
  const account = useAccount();
  const { organisation, onChanged } = props;
  const { id, name, domains, licenses, licensesUsed, disabled, onboarding } = organisation;
  const save = (edits: object): Promise<void> => call("PATCH", `/v1/manage/organisations/${id}`, edits).then(onChanged);
  const verb = disabled ? "Enable" : "Disable";
  return (
    <Card title={name} lead={domains.join(", ")}>
      {disabled && <Notice tone="warning">Disabled: its users and admins are shut out.</Notice>}
      <dl class="facts">
        <Fact name="Licences">
          {licenses === null ? `${licensesUsed} used, no limit` : `${licensesUsed} of ${licenses} used`}
        </Fact>
        <Fact name="Passwords">{describeRules(organisation)}</Fact>
        <Fact name="Welcome mail">{onboarding ? "On" : "Off"}</Fact>
      </dl>
      {mayChange(account, "organisations") && (
        <div class="actions">
          <DialogButton text="Edit" label={`Edit ${name}`} title={`Edit ${name}`}>
            {(close) => <OrganisationForm organisation={organisation} onSave={(edits) => save(edits).then(close)} />}
          </DialogButton>
          <DialogButton text="Password rules" label={`Password rules of ${name}`} title="Password rules">
            {(close) => <PasswordRulesForm organisation={organisation} onSave={(edits) => save(edits).then(close)} />}
          </DialogButton>
          {account.role === "superadmin" && id !== account.organisationId && (
            <ConfirmButton
              text={verb}
              label={`${verb} ${name}`}
              title={`${verb} ${name}?`}
              harmless={disabled}
              action={() => save({ disabled: !disabled })}
            >
              {disabled
                ? "Its users and admins can sign in again."
                : "Its users and admins cannot sign in or get approvals until it is enabled."}
            </ConfirmButton>
          )}
        </div>
      )}
    </Card>
  );
}
