import type { Clock } from "../common/clock";
import type { Log } from "../common/log";
import type { ChainSettings, Settings } from "../settings/settings";
import { Nonces } from "../store/nonces";
import type { Store } from "../store/store";
import { ChainReader } from "./chain-reader";
import { HeadClock } from "./head-clock";
import { loadListedContracts, type ListedContract } from "./listed-contracts";

/** One configured chain, with what approvals need of it: its time, its contracts and a supply of nonces. */
export class Chain extends ChainReader {
  readonly head: HeadClock;
  readonly nonces: Nonces;
  /** The contracts that the operator has listed, by address. */
  readonly contracts: Map<string, ListedContract>;
  /** When this instance last found that the store has the events up to the head. */
  checkedAt = 0;

  constructor(settings: ChainSettings, parts: { settings: Settings; store: Store; clock: Clock; log: Log }) {
    super(settings, parts);
    this.contracts = loadListedContracts(settings);
    this.nonces = new Nonces(parts.store);
    this.head = new HeadClock(() => this.latestTime(), parts.clock);
  }
}
