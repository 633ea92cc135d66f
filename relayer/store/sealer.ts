import { createCipheriv, createDecipheriv, createHash, randomBytes } from "node:crypto";
import { SetupError } from "../common/errors";

const IV_BYTES = 12;
const TAG_BYTES = 16;
export const KEY_ID_LENGTH = 12;

/**
 * The columns that hold sealed values, each with what binds a value to its row. Key rotation walks this list. Every
 * start looks up their key ids, so a column that can grow needs an index on those.
 */
export const SEALED = {
  secrets: { column: "value", binding: (row: { id: string }): string => `secrets:${row.id}` },
  factors: {
    column: "secret",
    binding: (row: { id: number; accountId: string }): string => `factors:${row.accountId}:${row.id}`,
  },
  challenges: { column: "captured", binding: (row: { id: string }): string => `challenges:${row.id}` },
  outbox: { column: "message", binding: (row: { id: string }): string => `outbox:${row.id}` },
} as const;

export function keyIdOf(key: Buffer): string {
  return createHash("sha256").update("only2fa key id").update(key).digest("hex").slice(0, KEY_ID_LENGTH);
}

export function missingKey(keyId: string): SetupError {
  return new SetupError(
    `Wrong encryption key: the database needs key ${keyId}, which keys.encryption does not hold. ` +
      "Give it the keys that it was written with, or name this relayer's own store or its restored backup in database.url.",
  );
}

/** AES-256-GCM. A sealed value is `keyId.base64url(iv ‖ ciphertext ‖ tag)`, with its binding as associated data. */
export class Sealer {
  private keys = new Map<string, Buffer>();

  /** `readKeys` gives the newest key first. It is asked again as needed, so that a rotation needs no restart. */
  constructor(private readonly readKeys: () => Buffer[]) {
    this.reload();
  }

  /** The id of the key that new values are sealed with. */
  currentKeyId(): string {
    return this.reload()[0];
  }

  /** The current one first. */
  keyIds(): string[] {
    this.reload();
    return [...this.keys.keys()];
  }

  seal(plaintext: string, binding: string): string {
    return this.sealMany([{ plaintext, binding }])[0] as string;
  }

  sealMany(values: { plaintext: string; binding: string }[]): string[] {
    const [keyId, key] = this.reload();
    return values.map(({ plaintext, binding }) => {
      const iv = randomBytes(IV_BYTES);
      const cipher = createCipheriv("aes-256-gcm", key, iv).setAAD(Buffer.from(binding));
      const sealed = Buffer.concat([iv, cipher.update(plaintext, "utf8"), cipher.final(), cipher.getAuthTag()]);
      return `${keyId}.${sealed.toString("base64url")}`;
    });
  }

  open(sealed: string, binding: string): string {
    const [keyId = "", encoded = ""] = sealed.split(".");
    if (!this.keys.has(keyId)) this.reload();
    const key = this.keys.get(keyId);
    if (!key) throw missingKey(keyId);
    const bytes = Buffer.from(encoded, "base64url");
    const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(0, IV_BYTES), { authTagLength: TAG_BYTES });
    decipher.setAAD(Buffer.from(binding)).setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()]).toString("utf8");
  }

  private reload(): [id: string, key: Buffer] {
    const keys = this.readKeys().map((key): [string, Buffer] => [keyIdOf(key), key]);
    if (!keys[0]) throw new SetupError("keys.encryption: no key is set.");
    this.keys = new Map(keys);
    return keys[0];
  }
}
