import type { Factor } from "../../sdk/client/api-types";

/** The user's own name for it, or else the relayer's label without its punctuation. */
export function factorName({ nickname, label }: Factor): string {
  return nickname === label ? label.replace(/: Phone (.*)\.$/, " to the $1") : nickname;
}
