import type { ComponentChildren, JSX } from "preact";
import { count } from "../lib/format";
import { useAccount, useSession } from "../session/context";
import { ConfirmButton, DialogButton } from "../ui/dialog";
import { Field } from "../ui/field";
import { Form } from "../ui/form";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { Pager } from "../ui/pager";
import { GroupMembers, type Group } from "./group-members";
import { ListItem } from "./list-item";
import { nameAmong, OrganisationSelect, useOrganisations } from "./organisation";
import { useList } from "./use-list";
import { mayChange } from "./user";

export function GroupsPage(): JSX.Element {
  const { call } = useSession();
  const changes = mayChange(useAccount(), "users");
  const organisations = useOrganisations();
  const pages = useList<{ groups: Group[] }>("groups");
  const send = (method: string, path: string, body?: object): Promise<void> =>
    call(method, `/v1/manage/groups${path}`, body).then(pages.reload);

  function item(group: Group): JSX.Element {
    const { id, title, members, organisationId } = group;
    const detail = [count(members, "member"), nameAmong(organisations, organisationId)];
    return (
      <ListItem key={id} title={title} detail={detail}>
        <DialogButton kind="link" text="Members" label={`Members of ${title}`} title={title}>
          {() => <GroupMembers group={group} onChanged={pages.reload} />}
        </DialogButton>
        {changes && (
          <>
            <DialogButton kind="link" text="Rename" label={`Rename ${title}`} title="Rename the group">
              {(close) => <GroupForm title={title} onSave={(body) => send("PATCH", `/${id}`, body).then(close)} />}
            </DialogButton>
            <ConfirmButton
              kind="link"
              text="Delete"
              label={`Delete ${title}`}
              title={`Delete ${title}?`}
              action={() => send("DELETE", `/${id}`)}
            >
              Its members stay users.
            </ConfirmButton>
          </>
        )}
      </ListItem>
    );
  }

  return (
    <>
      <div class="heading">
        <PageTitle title="Groups" lead="A group sorts an organisation's users. It gives them no rights." />
        {changes && (
          <DialogButton kind="primary" text="New group" title="New group">
            {(close) => (
              <GroupForm onSave={(body) => send("POST", "", body).then(close)}>
                <OrganisationSelect among={organisations} none="Your own" />
              </GroupForm>
            )}
          </DialogButton>
        )}
      </div>
      <div class="card">
        <Loaded from={pages}>
          {({ groups }) =>
            groups.length === 0 ? <p class="empty">There is no group yet.</p> : <ul class="rows">{groups.map(item)}</ul>
          }
        </Loaded>
      </div>
      <Pager pages={pages} />
    </>
  );
}

interface FormProps {
  title?: string;
  onSave(body: object): Promise<void>;
  children?: ComponentChildren;
}

function GroupForm({ title, onSave, children }: FormProps): JSX.Element {
  return (
    <Form
      submit={title ? "Save" : "Create"}
      onSubmit={(field) =>
        onSave({ title: field("title"), organisationId: Number(field("organisationId")) || undefined })
      }
    >
      <Field name="title" label="Title" defaultValue={title} maxLength={200} autocomplete="off" />
      {children}
    </Form>
  );
}
