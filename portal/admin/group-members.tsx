import type { JSX } from "preact";
import { count } from "../lib/format";
import { useAccount, useSession } from "../session/context";
import { ActionButton } from "../ui/action-button";
import { Badge } from "../ui/card";
import { Loaded } from "../ui/loaded";
import { Pager } from "../ui/pager";
import { useList } from "./use-list";
import { identifierOf, mayChange, type User } from "./user";
import { UserList, UserSearch } from "./user-search";

export interface Group {
  id: string;
  organisationId: number;
  title: string;
  members: number;
}

export function GroupMembers({ group, onChanged }: { group: Group; onChanged(): Promise<void> }): JSX.Element {
  const { call } = useSession();
  const changes = mayChange(useAccount(), "users");
  const members = useList<{ users: User[]; total: number }>("users", `groupId=${group.id}`);
  const isListed = ({ id }: User): boolean => members.value?.users.some((member) => member.id === id) ?? false;

  function button(text: string, method: string, user: User): JSX.Element {
    async function change(): Promise<void> {
      await call(method, `/v1/manage/groups/${group.id}/members/${user.id}`);
      await Promise.all([members.reload(), onChanged()]);
    }
    return (
      <ActionButton kind="link" label={`${text} ${identifierOf(user)}`} action={change}>
        {text}
      </ActionButton>
    );
  }

  return (
    <>
      {changes && (
        <UserSearch label="Add a member" organisationId={group.organisationId}>
          {(user) => (isListed(user) ? <Badge tone="success">Member</Badge> : button("Add", "PUT", user))}
        </UserSearch>
      )}
      <Loaded from={members}>
        {({ users, total }) => (
          <>
            <h3 class="eyebrow" aria-live="polite">
              {count(total, "member")}
            </h3>
            <UserList name="Members" users={users}>
              {(user) => changes && button("Remove", "DELETE", user)}
            </UserList>
          </>
        )}
      </Loaded>
      <Pager pages={members} />
    </>
  );
}
