import { withAccount } from "../accounts/account";
import type { Session } from "../accounts/sessions";
import { audit } from "../audit";
import type { Context } from "../context";
import { requireDevice } from "../factors/devices";

/** Refuses unless the token is a trusted device's of this account. The session gains nothing by it. */
export function checkDevice(ctx: Context, session: Session, token: string): Promise<void> {
  return withAccount(ctx, session.accountId, async (tx, account) => {
    const device = await requireDevice(tx, account, token);
    await audit(tx, "device.recognised", account, { deviceId: device.id });
  });
}
