import type { Clock } from "../common/clock";
import type { Log } from "../common/log";
import { createMailer } from "../delivery/mailer";
import { createMessenger } from "../delivery/messenger";
import { followEncryptionKeys } from "../settings/keys";
import type { Settings } from "../settings/settings";
import { openStore } from "../store/open-store";
import { Sealer } from "../store/sealer";
import { loadKeyedHash } from "../store/secrets";
import { assertExpectedStore } from "../store/store-id";
import type { Context } from "./context";
import { lazyJwtKey } from "./jwt-key";

/** Opens and migrates the store. It needs no signing key, so commands that only manage accounts use it as it is. */
export async function openContext(settings: Settings, clock: Clock, log: Log): Promise<Context> {
  await assertExpectedStore(settings, new Sealer(followEncryptionKeys(settings)));
  return openAnyContext(settings, clock, log);
}

/** Also opens or makes a store other than the keys' own. The caller must note that it may have forgotten wallets. */
export async function openAnyContext(settings: Settings, clock: Clock, log: Log): Promise<Context> {
  const sealer = new Sealer(followEncryptionKeys(settings));
  const store = await openStore(settings);
  try {
    const hash = await loadKeyedHash(store, sealer);
    const messenger = createMessenger(settings.services.mfa, log);
    return {
      settings,
      store,
      db: store.db,
      sealer,
      hash,
      jwtKey: lazyJwtKey(store, sealer, clock),
      clock,
      log,
      messenger,
      mailer: createMailer(settings.mail, log),
    };
  } catch (error) {
    await store.close();
    throw error;
  }
}

export async function closeContext({ mailer, store }: Context): Promise<void> {
  mailer.close();
  await store.close();
}
