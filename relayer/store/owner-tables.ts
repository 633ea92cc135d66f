export type OwnerTables = Record<never, never>;
