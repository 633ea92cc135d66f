import { Refusal } from "../../common/errors";
import { lockAccount, updateAccount, type Account } from "../accounts/account";
import { afterCredentialChange, revokeEverything } from "../accounts/revocation";
import { dropTickets, issueTicket } from "../accounts/tickets";
import { hasInvitedAddress } from "../accounts/unproved-address";
import { deleteAccount } from "../changes/delete-account";
import { resetFactors } from "../changes/remove-factors";
import type { Context, Tx } from "../context";
import { Guesses } from "../factors/guesses";
import { resumeHold, suspendHold } from "../factors/holds";
import { awaitsInvitation } from "./addresses";
import { auditUser, lockUser, signedBy, withAdmin, type Caller, type Target } from "./caller";
import { takeLicenseFor } from "./licenses";
import { mailInvitationAgain, mailOneTimePassword } from "./mails";
import { assignPassword, generatePassword, unblockPassword, type GeneratedPassword } from "./passwords";
import { leavesToOrigin, type Need } from "./permissions";
import { summaryOf, type UserSummary } from "./user-detail";

/** What an action made, for the only time that it is shown. */
export interface Secrets {
  password?: string;
  oneTimePassword?: string;
  registrationToken?: string;
}

export interface ActionResult extends Secrets {
  user: UserSummary;
}

/** Says what stands in the way, if anything does. */
type Check = (target: Target) => Refusal | false;

type Action = { need: Need; checks: Check[] } & (
  | { run(tx: Tx, target: Target): Promise<unknown> }
  | { issue(tx: Tx, target: Target): Promise<Secrets> }
  | { withPassword(tx: Tx, target: Target, generated: GeneratedPassword): Promise<Secrets> }
);

function conflict(message: string, reason: string): Refusal {
  return new Refusal("conflict", message, { reason });
}

const exists: Check = ({ user }) =>
  user.state === "deleted" && new Refusal("not_found", "The user has been deleted.", { reason: "deleted" });
const isEnabled: Check = ({ user }) => user.state === "disabled" && conflict("The user is disabled.", "disabled");
const isDisabled: Check = ({ user }) => user.state === "enabled" && conflict("The user is enabled.", "enabled");
const isLocal: Check = ({ admin, user }) =>
  leavesToOrigin(admin, user) &&
  user.origin === "Federated" &&
  conflict("The user belongs to another backend.", "federated");
const isInvited: Check = ({ user }) =>
  !awaitsInvitation(user) && conflict("The user has no invitation to answer.", "not_invited");
const readsMail: Check = ({ user }) =>
  !(user.email && (user.emailConfirmed || hasInvitedAddress(user))) &&
  conflict("The user has no address that is known to be theirs.", "no_address");

const ACTIONS = {
  resend_invitation: {
    need: "editUsers",
    checks: [isEnabled, isInvited],
    async run(tx, target) {
      await mailInvitationAgain(tx, target);
      await auditUser(tx, "user.invited_again", target);
    },
  },
  disable: {
    need: "controlUsers",
    checks: [isLocal, isEnabled],
    async run(tx, target) {
      await updateAccount(tx, target.user, { state: "disabled" });
      await revokeEverything(tx, target.user);
      await suspendHold(tx, target.user);
      await auditUser(tx, "user.disabled", target);
    },
  },
  enable: {
    need: "controlUsers",
    checks: [isLocal, isDisabled],
    async run(tx, target) {
      await takeLicenseFor(tx, target.user, { state: "enabled" });
      await updateAccount(tx, target.user, { state: "enabled" });
      await resumeHold(tx, target.user);
      await auditUser(tx, "user.enabled", target);
    },
  },
  delete: {
    need: "controlUsers",
    checks: [isLocal, isDisabled],
    async run(tx, { admin, user }) {
      await resumeHold(tx, user);
      await deleteAccount(tx, user, signedBy(admin));
    },
  },
  registration_token: {
    need: "controlUsers",
    checks: [isEnabled],
    async issue(tx, target) {
      const { user } = target;
      await dropTickets(tx, user, "registration");
      // Redeeming it confirms the address that it names, so it names none that the user merely typed in.
      const { token } = await issueTicket(tx, user, "registration", hasInvitedAddress(user) ? user.email : null);
      await updateAccount(tx, user, {});
      await auditUser(tx, "registration_token.created", target);
      return { registrationToken: token };
    },
  },
  generate_password: {
    need: "controlUsers",
    checks: [isEnabled],
    async withPassword(tx, target, { password, hash }) {
      await assignPassword(tx, target, { hash });
      return { password };
    },
  },
  one_time_password: {
    need: "controlUsers",
    checks: [isEnabled],
    async withPassword(tx, target, { password, hash }) {
      await assignPassword(tx, target, { hash, use: "once" });
      return { oneTimePassword: password };
    },
  },
  mail_one_time_password: {
    need: "controlUsers",
    checks: [isEnabled, readsMail],
    async withPassword(tx, target, { password, hash }) {
      await assignPassword(tx, target, { hash, use: "once" });
      await mailOneTimePassword(tx, target.user, password);
      return {};
    },
  },
  force_password_change: {
    need: "controlUsers",
    checks: [],
    async run(tx, target) {
      const { user } = target;
      // A one-time password must not start working twice.
      await updateAccount(tx, user, { passwordUse: user.passwordUse === "once" ? "once" : "must_change" });
      await afterCredentialChange(tx, user);
      await auditUser(tx, "password.change_forced", target);
    },
  },
  unlock: {
    need: "controlUsers",
    checks: [],
    async run(tx, target) {
      await unblockPassword(tx, target.user);
      await Guesses.ofAccount(tx, target.user).endRun();
      await auditUser(tx, "user.unlocked", target);
    },
  },
  reset_factors: {
    need: "controlUsers",
    checks: [],
    run: (tx, { admin, user }) => resetFactors(tx, user, signedBy(admin)),
  },
} satisfies Record<string, Action>;

export type ActionName = keyof typeof ACTIONS;
export const ACTION_NAMES = Object.keys(ACTIONS) as [ActionName, ...ActionName[]];

export function needOf(name: ActionName): Need {
  return ACTIONS[name].need;
}

/** `onFound` learns who the user is once the admin is known to be allowed to change them. */
export async function actOnUser(
  ctx: Context,
  caller: Caller,
  name: ActionName,
  id: string,
  onFound?: (user: Account) => void,
): Promise<ActionResult> {
  const action: Action = ACTIONS[name];
  const withTarget = <Result>(work: (tx: Tx, target: Target) => Promise<Result>): Promise<Result> =>
    withAdmin(ctx, caller, action.need, async (tx, admin) => {
      const target = await lockUser(tx, admin, action.need, id);
      onFound?.(target.user);
      const obstacle = [exists, ...action.checks].map((check) => check(target)).find(Boolean);
      if (obstacle) throw obstacle;
      return work(tx, target);
    });
  const finish = (effect: (tx: Tx, target: Target) => Promise<Secrets>): Promise<ActionResult> =>
    withTarget(async (tx, target) => ({
      ...(await effect(tx, target)),
      user: await summaryOf(tx, tx.now, await lockAccount(tx, id)),
    }));

  if ("run" in action) return finish((tx, target) => action.run(tx, target).then(() => ({})));
  if ("issue" in action) return finish(action.issue);
  const generated = await generatePassword(ctx, await withTarget(async (_tx, target) => target));
  return finish((tx, target) => action.withPassword(tx, target, generated));
}
