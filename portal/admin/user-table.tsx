import type { JSX } from "preact";
import { Badge } from "../ui/card";
import { DialogButton } from "../ui/dialog";
import { fullName, identifierOf, ROLE_NAMES, type User } from "./user";
import { UserDetails } from "./user-details";

interface Props {
  users: User[];
  selected: string[];
  /** Left out for an admin who may change nothing. */
  onSelect?(ids: string[]): void;
}

export function UserTable({ users, selected, onSelect }: Props): JSX.Element {
  function box(label: string, ids: string[]): JSX.Element {
    const checked = ids.every((id) => selected.includes(id));
    const others = selected.filter((id) => !ids.includes(id));
    const toggle = (): void => onSelect?.(checked ? others : [...others, ...ids]);
    return <input type="checkbox" aria-label={label} checked={checked} onChange={toggle} />;
  }

  const everyone = users.map(({ id }) => id);
  return (
    <table>
      <thead>
        <tr>
          {onSelect && <td class="tight">{box("Select all on this page", everyone)}</td>}
          <th>User</th>
          <th class="optional">Role</th>
          <th>Status</th>
        </tr>
      </thead>
      <tbody>
        {users.map((user) => (
          <tr key={user.id}>
            {onSelect && <td class="tight">{box(`Select ${identifierOf(user)}`, [user.id])}</td>}
            <td>
              <DialogButton kind="link" text={identifierOf(user)} title={identifierOf(user)}>
                {() => <UserDetails id={user.id} />}
              </DialogButton>
              <div class="muted small">{fullName(user)}</div>
            </td>
            <td class="optional">{ROLE_NAMES[user.role]}</td>
            <td class="tight">
              <Status {...user} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function Status({ state, locked, enrolled, lastUsedAt }: User): JSX.Element {
  if (state !== "enabled") return <Badge tone="danger">{state === "disabled" ? "Disabled" : "Deleted"}</Badge>;
  if (locked) return <Badge tone="danger">Locked</Badge>;
  if (enrolled) return <Badge tone="success">2FA on</Badge>;
  return lastUsedAt ? <Badge tone="warning">2FA off</Badge> : <Badge>New</Badge>;
}
