interface Forgotten {
  /** A wallet that was guarded although the store has no record of it, or `*` where any may have been. */
  wallet: string;
  cause: "restored" | "opened_backup" | "started_afresh" | "unknown_approval";
  at: number;
}

export interface ChainTables {
  forgotten: Forgotten;
}
