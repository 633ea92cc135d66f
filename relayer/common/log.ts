/** The part of pino's interface that the relayer uses, so a host application can pass its own logger. */
export type Log = Record<"debug" | "info" | "warn" | "error", (fields: object, message: string) => void>;
