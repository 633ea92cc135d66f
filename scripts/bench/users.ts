import { createHash } from "node:crypto";
import { setTimeout as pause } from "node:timers/promises";
import { HOTP, Secret } from "otpauth";

const STEP = 30_000;
/** A prime, so that stepping by it visits every user once before any twice. */
const STRIDE = 2_654_435_761;

export interface User {
  wallet: string;
  token: string;
  secret: Secret;
  factorIds: { totp: number; backup: number };
}

/** Derived from the index, so that a million users take no memory. Keys are as scattered as real ones. */
export function userAt(index: number): User {
  const bytes = createHash("sha512").update(String(index)).digest();
  const token = bytes.toString("hex", 0, 32);
  return {
    token,
    // Where the stateless signer looks for it.
    secret: Secret.fromHex(token.slice(-40)),
    wallet: `0x${bytes.toString("hex", 32, 52)}`,
    factorIds: { totp: bytes.readUIntBE(52, 6), backup: bytes.readUIntBE(58, 6) },
  };
}

/** The users of one store. They take turns in a scattered order, and none offers a code twice. */
export class Users {
  private turn = 0;
  private readonly spentSteps = new Map<number, number>();

  constructor(private readonly count: number) {}

  /** The next users, each with a code that stays good for at least 30 s. */
  async take(wanted: number): Promise<(User & { code: string })[]> {
    const indexes = Array.from({ length: wanted }, () => (this.turn = (this.turn + STRIDE) % this.count));
    const unspent = indexes.reduce((step, index) => Math.max(step, (this.spentSteps.get(index) ?? 0) + 1), 0);
    // A code is accepted one step early, and no earlier.
    await pause(Math.max(0, (unspent - 1) * STEP - Date.now()));
    const step = Math.max(unspent, Math.floor(Date.now() / STEP));
    return indexes.flatMap((index) => {
      const user = userAt(index);
      const [code = "", ...neighbours] = [0, -2, -1, 1, 2].map((offset) =>
        HOTP.generate({ secret: user.secret, counter: step + offset }),
      );
      this.spentSteps.set(index, step);
      // A few codes in a million are also those of a step nearby, and could be taken for it.
      return neighbours.includes(code) ? [] : { ...user, code };
    });
  }
}
