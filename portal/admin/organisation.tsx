import type { JSX } from "preact";
import { useLoad } from "../lib/use-load";
import { query } from "../lib/use-pages";
import { useAccount, useSession, type Role } from "../session/context";
import { Select } from "../ui/field";

export interface Organisation {
  id: number;
  name: string;
  domains: string[];
  licenses: number | null;
  licensesUsed: number;
  disabled: boolean;
  onboarding: boolean;
  mfaRoles: Role[];
  passwordPolicy: Record<"minLength" | "expirationDays" | "maxFailedAttempts", number> &
    Record<`${"symbol" | "digit" | "upperCase" | "lowerCase"}Required`, boolean>;
}

/** All of them for a superadmin. Any other admin has nothing to choose between, and gets none. */
export function useOrganisations(): Organisation[] {
  const { call } = useSession();
  const { role } = useAccount();

  async function loadFrom(before?: string): Promise<Organisation[]> {
    const path = `/v1/manage/organisations?${query({ before })}`;
    const { organisations, next } = await call<{ organisations: Organisation[]; next: string | null }>("GET", path);
    return next ? [...organisations, ...(await loadFrom(next))] : organisations;
  }
  return useLoad(async () => (role === "superadmin" ? loadFrom() : [])).value ?? [];
}

export function nameAmong(organisations: Organisation[], id: number | null): string | undefined {
  return organisations.find((organisation) => organisation.id === id)?.name;
}

/** `none` words the choice that leaves it to the relayer. */
export function OrganisationSelect({ among, none }: { among: Organisation[]; none: string }): JSX.Element | null {
  if (among.length === 0) return null;
  return (
    <Select name="organisationId" label="Organisation">
      <option value="">{none}</option>
      {among.map(({ id, name }) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </Select>
  );
}
