import { toSeconds } from "../../common/clock";
import type { Account } from "../../core/accounts/account";
import type { ActionResult } from "../../core/admin/user-actions";
import type { Connector, UserDetail, UserSummary } from "../../core/admin/user-detail";

const STATES = { enabled: "Enabled", disabled: "Disabled", deleted: "Deleted" };
const CONNECTOR_ORIGINS = { login: "Password login", device: "Reg. with Org/User token" };

function commonFields({ account, registrationUntil }: UserSummary, registrationToken?: string): object {
  return {
    id: account.id,
    deleted: account.state === "deleted" ? true : undefined,
    first_name: account.firstName,
    last_name: account.lastName,
    email: account.email ?? "",
    origin: account.origin,
    origin_id: account.origin === "Native" ? "" : account.originId,
    comment: account.comment,
    confirmed: account.emailConfirmed === 1,
    login_password_set: account.passwordHash !== null,
    user_state: STATES[account.state],
    registration_token: registrationToken ?? null,
    token_validity: registrationUntil && toSeconds(registrationUntil),
    joined: toSeconds(account.createdAt),
    last_usage: toSeconds(account.lastUsedAt ?? 0),
  };
}

/** As a bulk operation or an import streams it. */
export function presentProcessedUser({ user, password, oneTimePassword, registrationToken }: ActionResult): object {
  return {
    organisation: user.account.organisationId,
    login_password: password,
    one_time_password: oneTimePassword,
    ...commonFields(user, registrationToken),
  };
}

export function presentListedUser(user: UserSummary): object {
  const { account, passwordPolicy: policy } = user;
  return {
    organisation_id: account.organisationId,
    block_login: account.passwordBlocked === 1,
    password_policy: [
      {
        min_length: policy.minLength,
        symbol_required: policy.symbolRequired,
        digit_required: policy.digitRequired,
        upper_case_letter_required: policy.upperCaseRequired,
        lower_case_letter_required: policy.lowerCaseRequired,
        expiration: policy.expirationDays,
        max_failed_attempts: policy.maxFailedAttempts,
      },
    ],
    ...commonFields(user),
  };
}

export function presentUserDetail(user: UserDetail): object {
  return {
    ...presentListedUser(user),
    archivable: user.organisation?.archivable === 1,
    connectors: user.connectors.map(presentConnector),
    // A user's groups are all in the user's organisation, which the admin has just been allowed to see.
    groups: user.groups.map(({ id, title }) => ({ id, title, admin_editable: true })),
    updated_at: toSeconds(user.account.updatedAt),
  };
}

function presentConnector({ kind, idHash, client, createdAt, updatedAt }: Connector): object {
  return {
    udid_hash: idHash,
    connector_state: "Enabled",
    origin: CONNECTOR_ORIGINS[kind],
    pns_type: "ws",
    pns_appid: "",
    client_v: "",
    user_agent: client,
    created_at: toSeconds(createdAt),
    updated_at: toSeconds(updatedAt),
  };
}

/** How a streamed error names its user. */
export function nameOf({ firstName, lastName, email }: Pick<Account, "firstName" | "lastName" | "email">): string {
  return [firstName, lastName, email && `(${email})`].filter(Boolean).join(" ");
}
