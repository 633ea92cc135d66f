import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { useLoad } from "../lib/use-load";
import { useSession } from "../session/context";
import { Field } from "../ui/field";
import { Loaded } from "../ui/loaded";
import { Filters } from "./filters";
import { ListItem } from "./list-item";
import { fullName, identifierOf, type User } from "./user";

const SHOWN = 5;

interface Props {
  label: string;
  organisationId?: number;
  /** The button beside each user who is found. */
  children: (user: User) => ComponentChildren;
}

export function UserSearch({ label, organisationId, children }: Props): JSX.Element {
  const { call } = useSession();
  const [search, setSearch] = useState("");
  const path = `/v1/manage/users?${search}&limit=${SHOWN}${organisationId ? `&organisationId=${organisationId}` : ""}`;
  const found = useLoad(async () => (search ? call<{ users: User[]; total: number }>("GET", path) : null), [search]);
  return (
    <>
      <Filters onChange={setSearch}>
        <Field name="search" label={label} type="search" required={false} placeholder="Name or email" />
      </Filters>
      <Loaded from={found}>
        {(page) =>
          page && (
            <>
              <UserList name="Users found" users={page.users}>
                {children}
              </UserList>
              {page.total === 0 && <p class="muted small">Nobody matches.</p>}
              {page.total > SHOWN && <p class="muted small">{page.total - SHOWN} more match. Type more of the name.</p>}
            </>
          )
        }
      </Loaded>
    </>
  );
}

export function UserList({
  name,
  users,
  children,
}: { name: string; users: User[] } & Pick<Props, "children">): JSX.Element | null {
  if (users.length === 0) return null;
  return (
    <ul class="rows" aria-label={name}>
      {users.map((user) => (
        <ListItem key={user.id} title={identifierOf(user)} detail={[fullName(user)]}>
          {children(user)}
        </ListItem>
      ))}
    </ul>
  );
}
