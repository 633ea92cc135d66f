import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useCapabilities } from "../lib/capabilities";
import { useAccount, useSession } from "../session/context";
import { Badge } from "../ui/card";
import { DialogButton } from "../ui/dialog";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { Pager } from "../ui/pager";
import { PersonFields, personIn } from "./invite-form";
import { ListItem } from "./list-item";
import { nameAmong, OrganisationSelect, useOrganisations } from "./organisation";
import { RightsForm, type Rights } from "./rights-form";
import { useList } from "./use-list";
import { identifierOf, isWithin, mayChange, PERMISSION_NAMES, ROLE_NAMES, type User } from "./user";
import { UserSearch } from "./user-search";

type SetRights = (user: User, rights: Rights) => Promise<void>;

export function AdminsPage(): JSX.Element {
  const { call } = useSession();
  const { mail } = useCapabilities();
  const account = useAccount();
  const changes = mayChange(account, "admins");
  const organisations = useOrganisations();
  const pages = useList<{ admins: User[] }>("admins");
  const setRights: SetRights = ({ id }, rights) => call("PATCH", `/v1/manage/admins/${id}`, rights).then(pages.reload);

  function invite(rights: Rights, field: (name: string) => string): Promise<void> {
    const organisationId = Number(field("organisationId")) || undefined;
    return call("POST", "/v1/manage/admins", { ...personIn(field), ...rights, organisationId }).then(pages.reload);
  }

  function item(admin: User): JSX.Element {
    const name = identifierOf(admin);
    const detail = [
      ROLE_NAMES[admin.role],
      nameAmong(organisations, admin.organisationId),
      admin.permissions.map((one) => PERMISSION_NAMES[one]?.toLowerCase()).join(", ") || "no permissions",
    ];
    return (
      <ListItem key={admin.id} title={name} detail={detail}>
        {admin.id === account.id && <Badge>You</Badge>}
        {admin.id !== account.id && changes && isWithin(admin, account) && (
          <DialogButton kind="link" text="Rights" label={`Rights of ${name}`} title={name}>
            {(close) => <RightsForm user={admin} onSave={(rights) => setRights(admin, rights).then(close)} />}
          </DialogButton>
        )}
      </ListItem>
    );
  }

  return (
    <>
      <div class="heading">
        <PageTitle title="Admins" lead="Nobody grants a right that they lack, or changes their own." />
        {changes && (
          <div class="actions">
            <DialogButton text="Promote a user" title="Promote a user">
              {(close) => <Promotion onSave={(user, rights) => setRights(user, rights).then(close)} />}
            </DialogButton>
            {mail && (
              <DialogButton kind="primary" text="Invite an admin" title="Invite an admin">
                {(close) => (
                  <RightsForm onSave={(rights, field) => invite(rights, field).then(close)}>
                    <PersonFields />
                    <OrganisationSelect among={organisations} none="That of the address's domain" />
                  </RightsForm>
                )}
              </DialogButton>
            )}
          </div>
        )}
      </div>
      <div class="card">
        <Loaded from={pages}>{({ admins }) => <ul class="rows">{admins.map(item)}</ul>}</Loaded>
      </div>
      <Pager pages={pages} />
    </>
  );
}

function Promotion({ onSave }: { onSave: SetRights }): JSX.Element {
  const [chosen, choose] = useState<User>();
  if (chosen) {
    return (
      <RightsForm user={chosen} onSave={(rights) => onSave(chosen, rights)}>
        <strong>{identifierOf(chosen)}</strong>
      </RightsForm>
    );
  }
  return (
    <UserSearch label="Find the user">
      {(user) =>
        user.role === "user" ? (
          <button type="button" class="link" aria-label={`Choose ${identifierOf(user)}`} onClick={() => choose(user)}>
            Choose
          </button>
        ) : (
          <Badge>{ROLE_NAMES[user.role]}</Badge>
        )
      }
    </UserSearch>
  );
}
