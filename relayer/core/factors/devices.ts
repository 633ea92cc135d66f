import { randomUUID } from "node:crypto";
import type { Selectable } from "kysely";
import { DAY } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { randomToken } from "../../store/secrets";
import type { Tables } from "../../store/tables";
import type { Account } from "../accounts/account";
import { audit } from "../audit";
import type { Context, Tx } from "../context";

export type Device = Selectable<Tables["devices"]>;

export interface DeviceRequest {
  name: string;
  /** In milliseconds; 30 days by default. */
  lifetime?: number;
}

export interface TrustedDevice {
  token: string;
  expiresAt: number;
}

/** Newest first. */
export function devicesOf({ db }: Pick<Context, "db">, accountId: string, now: number): Promise<Device[]> {
  return db
    .selectFrom("devices")
    .selectAll()
    .where("accountId", "=", accountId)
    .where("expiresAt", ">", now)
    .orderBy("createdAt", "desc")
    .execute();
}

/** Only ever called in the transaction that accepts a second factor. */
export async function trustDevice(tx: Tx, account: Account, request: DeviceRequest): Promise<TrustedDevice> {
  // Those closest to expiry make way, so that short-lived cookies do not push out a device trusted for a month.
  const others = (await devicesOf(tx, account.id, tx.now)).sort((one, other) => other.expiresAt - one.expiresAt);
  for (const device of others.slice(tx.settings.limits.devicesPerAccount - 1)) await deleteDevice(tx, device);

  const id = randomUUID();
  const token = randomToken();
  const expiresAt = tx.now + (request.lifetime ?? 30 * DAY);
  await tx.db
    .insertInto("devices")
    .values({
      id,
      tokenHash: tx.hash("device", token),
      accountId: account.id,
      name: request.name,
      guesses: null,
      createdAt: tx.now,
      lastUsedAt: tx.now,
      expiresAt,
    })
    .execute();
  await audit(tx, "device.trusted", account, { deviceId: id });
  return { token, expiresAt };
}

/** The account's device that holds this token, if there is one. */
export function useDevice(tx: Tx, account: Account, token: string): Promise<Device | undefined> {
  return tx.db
    .updateTable("devices")
    .set({ lastUsedAt: tx.now })
    .where("tokenHash", "=", tx.hash("device", token))
    .where("accountId", "=", account.id)
    .where("expiresAt", ">", tx.now)
    .returningAll()
    .executeTakeFirst();
}

export async function requireDevice(tx: Tx, account: Account, token: string): Promise<Device> {
  const device = await useDevice(tx, account, token);
  if (device) return device;
  throw new Refusal("verification_required", "This device is not trusted. Verify a second factor.", {
    reason: "untrusted_device",
  });
}

export async function deleteDevice(tx: Tx, { id }: Device): Promise<void> {
  await tx.db.deleteFrom("devices").where("id", "=", id).execute();
}
