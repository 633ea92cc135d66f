import { Refusal } from "../../common/errors";
import type { Session } from "../accounts/sessions";
import { audit } from "../audit";
import type { Context } from "../context";
import { withActor } from "../factors/actor";
import { assertVerified } from "../factors/authority";
import { deleteDevice, devicesOf } from "../factors/devices";

/** Also ends the other sessions that the device opened. It only takes trust away, so it needs no fresh proof. */
export function revokeDevice(ctx: Context, session: Session, id: string): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    assertVerified(actor);
    const { account } = actor;
    const device = (await devicesOf(tx, account.id, tx.now)).find((one) => one.id === id);
    if (!device) throw new Refusal("not_found", "This account has no such device.");
    await deleteDevice(tx, device);
    await tx.db
      .deleteFrom("sessions")
      .where("accountId", "=", account.id)
      .where("deviceId", "=", id)
      .where("id", "!=", session.id)
      .execute();
    await audit(tx, "device.revoked", account, { deviceId: id });
  });
}
