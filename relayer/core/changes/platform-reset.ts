import { Refusal } from "../../common/errors";
import { normalisePhone } from "../../delivery/phone";
import type { Session } from "../accounts/sessions";
import { audit } from "../audit";
import { spend } from "../caps";
import type { Context } from "../context";
import { withActor } from "../factors/actor";
import { isActive } from "../factors/factor";
import { resetFactors } from "./remove-factors";

export interface PlatformReset {
  /** The number of one of the account's confirmed factors. */
  phone: string;
  countryCode?: string;
  /** The user's address, as the platform saw it. */
  ip: string;
}

/** Removes every factor on the word of a platform, which has checked who the user is by its own means. */
export async function resetByPlatform(ctx: Context, session: Session, request: PlatformReset): Promise<void> {
  if (session.method !== "platform") throw new Refusal("forbidden", "Only a platform's token may reset factors.");
  const phone = normalisePhone(request.phone, request.countryCode);
  const details = { tokenId: session.id, ip: request.ip };

  const known = await withActor(ctx, session, async (tx, { account, factors }) => {
    await spend(tx, ["platformResetsPerHour", account.id]);
    const known = factors.some((factor) => isActive(factor) && factor.phone === phone);
    await (known ? resetFactors(tx, account, details) : audit(tx, "factors.reset_refused", account, details));
    return known;
  });
  // Thrown outside the transaction, so that the attempt stays counted.
  if (!known) {
    throw new Refusal("invalid_request", "No confirmed factor has this phone number.", { reason: "invalid_phone" });
  }
}
