import { Refusal } from "../../../common/errors";

/** Refuses a file as a whole. A problem with one row is reported beside the good rows instead. */
export function invalidCsv(message: string): Refusal {
  return new Refusal("invalid_request", message, { reason: "invalid_csv" });
}
