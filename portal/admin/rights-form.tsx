import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { useAccount, type Role } from "../session/context";
import { Checkbox, Field, Select } from "../ui/field";
import { Form } from "../ui/form";
import { isWithin, PERMISSION_NAMES, ROLE_NAMES, type User } from "./user";

const REACH: Record<Role, string> = {
  user: "No admin rights. A user takes a licence.",
  readonly_admin: "Sees their own organisation, and changes nothing whatever is ticked.",
  admin: "Manages their own organisation.",
  superadmin: "Manages every organisation.",
};

export interface Rights {
  role: Role;
  permissions: string[];
  mobile?: string | null;
}

interface Props {
  /** Left out for someone who is yet to be invited. */
  user?: User;
  onSave(rights: Rights, field: (name: string) => string): Promise<void>;
  children?: ComponentChildren;
}

/** Offers only what the admin has, since nobody may grant more. */
export function RightsForm({ user, onSave, children }: Props): JSX.Element {
  const account = useAccount();
  const isAdmin = user !== undefined && user.role !== "user";
  const [role, setRole] = useState<Role>(isAdmin ? user.role : "admin");
  const roles = (Object.keys(ROLE_NAMES) as Role[]).filter(
    (one) => (isAdmin || one !== "user") && isWithin({ role: one, permissions: [] }, account),
  );

  function save(field: (name: string) => string, data: FormData): Promise<void> {
    const mobile = field("mobile").trim() || (user ? null : undefined);
    return onSave({ role, permissions: data.getAll("permissions").map(String), mobile }, field);
  }

  return (
    <Form submit={user ? "Save" : "Send invitation"} onSubmit={save}>
      {children}
      <Select label="Role" value={role} onChange={(event) => setRole(event.currentTarget.value as Role)}>
        {roles.map((one) => (
          <option key={one} value={one}>
            {ROLE_NAMES[one]}
          </option>
        ))}
      </Select>
      <p class="muted small" aria-live="polite">
        {REACH[role]}
      </p>
      {role !== "user" && (
        <fieldset>
          <legend>Permissions</legend>
          {account.permissions.map((one) => (
            <Checkbox key={one} name="permissions" value={one} defaultChecked={user?.permissions.includes(one)}>
              {PERMISSION_NAMES[one] ?? one}
            </Checkbox>
          ))}
        </fieldset>
      )}
      <Field
        name="mobile"
        label="Mobile number (optional)"
        hint="With its country code. The Teamwire API's recovery token goes there."
        type="tel"
        required={false}
        autocomplete="off"
        defaultValue={user?.mobile ?? ""}
      />
      {user && (
        <p class="muted small">
          A change of rights signs them out everywhere, and ends a password that a weaker admin gave them.
        </p>
      )}
    </Form>
  );
}
