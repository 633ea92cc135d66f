import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { SessionStatus } from "../../sdk/client/api-types";

export type Role = "user" | "readonly_admin" | "admin" | "superadmin";

export interface Account {
  id: string;
  email: string | null;
  emailConfirmed: boolean;
  username: string | null;
  organisationId: number | null;
  role: Role;
  permissions: string[];
  hasPassword: boolean;
  passkeyOnly: boolean;
}

export interface CurrentSession extends SessionStatus {
  /** Left out until the second factor is proved. */
  account?: Account;
}

export interface SignedIn {
  session: CurrentSession;
  /** A route of the native API. Where it wants fresh proof, the user is asked and the call is made again. */
  call<Reply = void>(method: string, path: string, body?: object): Promise<Reply>;
  /** The same for any work that talks to the relayer. */
  withStepUp<Result>(work: () => Promise<Result>): Promise<Result>;
  refresh(): Promise<void>;
  signOut(): Promise<void>;
  /** For a session that the relayer has ended. The sign-in page shows `why`. */
  forget(why: string): void;
}

export const SessionContext = createContext<SignedIn | undefined>(undefined);

export function useSession(): SignedIn {
  const signedIn = useContext(SessionContext);
  if (!signedIn) throw new Error("This page belongs behind the gate.");
  return signedIn;
}

export function useAccount(): Account {
  const { account } = useSession().session;
  if (!account) throw new Error("This page belongs behind the second factor.");
  return account;
}
