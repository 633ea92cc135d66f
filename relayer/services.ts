import type { Signer } from "ethers";
import { Chain } from "./chain/chain";
import { openSigner } from "./chain/open-signer";
import type { ApprovalSigner } from "./chain/signer";
import { MINUTE, type Clock } from "./common/clock";
import { createLog, type Log } from "./common/log";
import { repeat } from "./common/repeat";
import type { ApprovalContext } from "./core/chain-context";
import { closeContext, openContext } from "./core/open-context";
import { sendOutbox } from "./core/send-outbox";
import type { ProfileContext } from "./core/streams/context";
import { loadProfile } from "./core/streams/load-profile";
import { noticeRestore } from "./operations/after-restore";
import { checkChains } from "./operations/check-chains";
import { cleanUpJob } from "./operations/clean-up";
import { announceInstance } from "./operations/instances";
import { createMetrics, type Metrics } from "./operations/metrics";
import { readinessCheck } from "./operations/readiness";
import { assertKeysSuffice } from "./operations/sealed-values";
import { startWatcher, type Watcher } from "./operations/watcher/watcher";
import type { Settings } from "./settings/settings";

/** All that the faces call the core with. */
export interface Services extends ApprovalContext, ProfileContext {
  isReady(): Promise<boolean>;
  metrics: Metrics | undefined;
  watcher: Watcher;
  /** Ends the background work, then closes the store. */
  close(): Promise<void>;
}

export interface Parts {
  signer?: Signer;
  clock?: Clock;
  log?: Log;
}

const OUTBOX_PAUSE = 200;

/** The composition root. */
export async function startServices(settings: Settings, parts: Parts = {}): Promise<Services> {
  const { clock = Date.now, log = createLog(settings.log.level) } = parts;
  const signer = await openSigner(settings, parts.signer);
  try {
    return await startWith(settings, signer, clock, log);
  } catch (error) {
    await signer.close?.();
    throw error;
  }
}

async function startWith(settings: Settings, signer: ApprovalSigner, clock: Clock, log: Log): Promise<Services> {
  const profile = await loadProfile(settings, clock, log);
  const context = await openContext(settings, clock, log);
  try {
    await assertKeysSuffice(context);
    await noticeRestore(context);
    const chains = new Map(settings.chains.map((chain) => [chain.chainId, new Chain(chain, context)]));
    const core = { ...context, chains, signer };
    await checkChains(core);

    const isReady = readinessCheck(core);
    const metrics = createMetrics(core, isReady);
    const announcing = await announceInstance(core);
    const watcher = startWatcher(core);
    const jobs = [
      announcing,
      watcher,
      repeat("Cleaning up", MINUTE, log, cleanUpJob(core)),
      repeat("Sending mail", OUTBOX_PAUSE, log, (signal) => sendOutbox(core, "mail", signal)),
      repeat("Sending notices", OUTBOX_PAUSE, log, (signal) => sendOutbox(core, "sms", signal)),
      repeat("Posting webhooks", OUTBOX_PAUSE, log, (signal) => sendOutbox(core, "webhook", signal)),
    ];
    return {
      ...core,
      profile,
      isReady,
      metrics,
      watcher,
      async close() {
        await Promise.all(jobs.map((job) => job.stop()));
        await closeContext(context);
        await signer.close?.();
      },
    };
  } catch (error) {
    await closeContext(context);
    throw error;
  }
}
