import type { JSX } from "preact";
import { redirect } from "../lib/router";
import { ActionButton } from "../ui/action-button";
import { useSession } from "./context";

export function SignOutButton(): JSX.Element {
  const { signOut } = useSession();
  return (
    <ActionButton kind="link" action={() => signOut().then(() => redirect(""))}>
      Sign out
    </ActionButton>
  );
}
