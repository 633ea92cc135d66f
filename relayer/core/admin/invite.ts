import type { Context } from "../context";
import { addressTaken, awaitsInvitation } from "./addresses";
import { auditUser, lockUser, withAdmin, type Caller } from "./caller";
import { enlist, type Enlisted, type Newcomer } from "./enlist";
import { Licenses } from "./licenses";
import { mailInvitationAgain } from "./mails";
import { detailOf, type UserDetail } from "./user-detail";

/** Makes a user in the organisation of the address's domain. One who has not yet answered is invited again. */
export function inviteUser(ctx: Context, caller: Caller, person: Newcomer, sendMail = true): Promise<UserDetail> {
  return withAdmin(ctx, caller, "editUsers", async (tx, admin) => {
    const options = { licenses: new Licenses(), sendMail, bulk: false };
    const [outcome] = (await enlist(tx, admin, [person], options)) as [Enlisted];
    if ("refusal" in outcome) throw outcome.refusal;
    if ("created" in outcome) return detailOf(tx, tx.now, outcome.created);

    if (!sendMail || !awaitsInvitation(outcome.existing) || outcome.existing.state !== "enabled") throw addressTaken();
    const target = await lockUser(tx, admin, "editUsers", outcome.existing.id);
    if (!awaitsInvitation(target.user)) throw addressTaken();
    await mailInvitationAgain(tx, target);
    await auditUser(tx, "user.invited_again", target);
    return detailOf(tx, tx.now, target.user);
  });
}
