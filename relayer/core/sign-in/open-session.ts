import { flag } from "../../store/tables";
import { recordOnAccount, type Account } from "../accounts/account";
import { assertUsable, organisationOf, requiresFactor } from "../accounts/organisation";
import { notePlace, type Place } from "../accounts/places";
import { insertSession, type OpenedSession, type Session } from "../accounts/sessions";
import { audit } from "../audit";
import type { Tx } from "../context";
import { useDevice } from "../factors/devices";
import { factorsOf, isActive } from "../factors/factor";

export interface LoginOptions {
  /** The app or browser that asks. */
  client?: string;
  place?: Place;
  /** A trusted device's token stands for the second factor, though not for fresh proof. A stale one is ignored. */
  deviceToken?: string;
  /** Set by a face whose login has two steps: where a factor is still owed, the token is then a pending-MFA token. */
  pendingOn?: string;
}

/** Opens a session for someone who has just passed the account's first factor. */
export async function openSession(
  tx: Tx,
  account: Account,
  firstFactor: Pick<Session, "method"> & Partial<Session>,
  { client, place, deviceToken, pendingOn }: LoginOptions,
): Promise<OpenedSession> {
  const organisation = await organisationOf(tx, account);
  assertUsable(account, organisation);
  const enrolled = (await factorsOf(tx, account.id, tx.now)).some(isActive);
  const device = enrolled && deviceToken ? await useDevice(tx, account, deviceToken) : undefined;
  const mustEnrol = !enrolled && requiresFactor(organisation, account.role);
  const owesFactor = mustEnrol || (enrolled && !device);

  await audit(tx, "session.opened", account, { method: firstFactor.method, deviceId: device?.id });
  const opened = await insertSession(tx, account, {
    client: client ?? null,
    deviceId: device?.id ?? null,
    verified: flag(device),
    mustEnrol: flag(mustEnrol),
    pendingOn: (owesFactor && pendingOn) || null,
    ...firstFactor,
  });
  await notePlace(tx, account, opened.session, place);
  await recordOnAccount(tx, account, { lastUsedAt: tx.now });
  return opened;
}
