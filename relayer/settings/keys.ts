import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { SigningKey } from "ethers";
import { z } from "zod";
import { SetupError } from "../common/errors";
import { decode } from "./load-settings";
import type { Settings } from "./settings";

const keyFile = z.looseObject({
  signer: z.string().optional(),
  encryption: z.array(z.string()).min(1),
  /** The id of the store that these keys have served. */
  store: z.string().optional(),
});
export type KeyFile = z.output<typeof keyFile>;

export function generateKey(): string {
  return `0x${randomBytes(32).toString("hex")}`;
}

class UnreadableKeyFile extends SetupError {
  constructor(
    file: string,
    readonly reason: string,
  ) {
    super(
      `keys.file: cannot read ${file} (${reason}). \`only2fa init\` writes it; ` +
        "or set ONLY2FA_SIGNER_KEY and ONLY2FA_ENCRYPTION_KEYS.",
    );
  }
}

export function readKeyFile(file: string): KeyFile {
  let text: string | undefined;
  try {
    text = decode(readFileSync(file));
    return keyFile.parse(JSON.parse(text));
  } catch (error) {
    // A parser's own message could quote a key.
    const reason = text === "" ? "empty" : ((error as NodeJS.ErrnoException).code ?? "not a key file");
    throw new UnreadableKeyFile(file, reason);
  }
}

export function keyBytes(key: string | undefined, name: string): Buffer {
  const digits = /^(?:0x)?([0-9a-f]{64})$/i.exec(key?.trim() ?? "")?.[1];
  if (!digits) throw new SetupError(`${name}: must be 64 hex digits.`);
  return Buffer.from(digits, "hex");
}

export function privateKeyFrom(key: string | undefined, name: string): Buffer {
  const bytes = keyBytes(key, name);
  try {
    SigningKey.computePublicKey(bytes);
  } catch {
    throw new SetupError(`${name}: is not a secp256k1 private key.`);
  }
  return bytes;
}

export function readSignerKey({ keys }: Settings): Buffer {
  return privateKeyFrom(keys.signer ?? readKeyFile(keys.file).signer, "keys.signer");
}

/** Newest first. */
export function readEncryptionKeys({ keys }: Settings): Buffer[] {
  return (keys.encryption ?? readKeyFile(keys.file).encryption).map((key) => keyBytes(key, "keys.encryption"));
}

/** Reads afresh each time. A file that is saved in place is empty for a moment, and then the last keys stand. */
export function followEncryptionKeys(settings: Settings): () => Buffer[] {
  let keys: Buffer[] | undefined;
  return () => {
    try {
      keys = readEncryptionKeys(settings);
    } catch (error) {
      if (!keys || !(error instanceof UnreadableKeyFile && error.reason === "empty")) throw error;
    }
    return keys;
  };
}
