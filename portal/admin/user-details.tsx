import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { formatTime } from "../lib/format";
import { useLoad } from "../lib/use-load";
import { useAccount, useSession } from "../session/context";
import { Fact } from "../ui/card";
import { CopyButton } from "../ui/copy-button";
import { ConfirmButton } from "../ui/dialog";
import { Loaded } from "../ui/loaded";
import { fullName, mayChange, ROLE_NAMES, type User } from "./user";

interface Details extends User {
  groups: { title: string }[];
  factors: { label: string }[];
  wallets: string[];
  hold?: { until: string };
}

function factsOf(user: Details): Record<string, string | undefined> {
  return {
    Name: fullName(user),
    Role: ROLE_NAMES[user.role],
    Groups: user.groups.map(({ title }) => title).join(", "),
    "Second factors": user.factors.map(({ label }) => label).join(", ") || "None",
    Wallets: user.wallets.join(" "),
    "On hold until": user.hold && formatTime(user.hold.until),
    "Account id": user.id,
    Created: formatTime(user.createdAt),
    "Last sign-in": user.lastUsedAt ? formatTime(user.lastUsedAt) : "Never",
  };
}

export function UserDetails({ id }: { id: string }): JSX.Element {
  const { call } = useSession();
  const account = useAccount();
  const details = useLoad(() => call<Details>("GET", `/v1/manage/users/${id}`));
  return (
    <Loaded from={details}>
      {(user) => (
        <>
          <dl class="facts">
            {Object.entries(factsOf(user))
              .filter(([, value]) => value)
              .map(([name, value]) => (
                <Fact key={name} name={name}>
                  {value}
                </Fact>
              ))}
          </dl>
          {mayChange(account, "users") && user.state === "enabled" && id !== account.id && <WaysIn id={id} />}
        </>
      )}
    </Loaded>
  );
}

function WaysIn({ id }: { id: string }): JSX.Element {
  const { call } = useSession();
  const [secret, setSecret] = useState<string>();

  async function issue(path: string, body?: object): Promise<void> {
    const reply = await call<{ token?: string; oneTimePassword?: string }>(
      "POST",
      `/v1/manage/users/${id}/${path}`,
      body,
    );
    setSecret(reply.token ?? reply.oneTimePassword);
  }

  if (secret) {
    return (
      <>
        <p role="status">This is shown once. Give it to the user, after you have made sure that it is them.</p>
        <code class="raw">{secret}</code>
        <div class="actions">
          <CopyButton text={secret}>Copy</CopyButton>
        </div>
      </>
    );
  }
  return (
    <div class="actions">
      <ConfirmButton
        text="One-time password"
        title="Replace their password?"
        action={() => issue("actions", { action: "one_time_password" })}
      >
        Their present password stops working. They sign in once with the new one, and then choose their own.
      </ConfirmButton>
      <ConfirmButton text="Enrolment token" title="Let them enrol again?" action={() => issue("enrolment-tokens")}>
        For a user who has lost every factor. Using it puts their wallets on hold.
      </ConfirmButton>
    </div>
  );
}
