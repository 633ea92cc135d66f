import { destination, pino } from "pino";

/** The part of pino's interface that the relayer uses, so a host application can pass its own logger. */
export type Log = Record<"debug" | "info" | "warn" | "error", (fields: object, message: string) => void>;

const STANDARD_ERROR = 2;

/** One JSON object a line. Standard output is kept for the results of commands. */
export function createLog(level: string): Log {
  return pino({ level, base: null }, destination(STANDARD_ERROR));
}
