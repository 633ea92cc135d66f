import { readFileSync } from "node:fs";
import { decryptKeystoreJson, hexlify, isError, isKeystoreJson } from "ethers";
import { SetupError } from "../common/errors";
import { privateKeyFrom } from "../settings/keys";
import { briefly } from "./node";
import { readPassword } from "./read-password";

export interface KeySource {
  /** An encrypted key file, as Geth, `cast wallet import` and ethers write it. */
  keystore?: string | undefined;
  /** The environment variable that holds the key itself, where there is no keystore. */
  keyVariable: string;
  /** The environment variable that holds the keystore's password. Without it, the password is asked for. */
  passwordVariable?: string;
}

/** The private key of a wallet that sends transactions. */
export async function readWalletKey(source: KeySource): Promise<string> {
  const { keystore, keyVariable, passwordVariable = "ONLY2FA_KEYSTORE_PASSWORD" } = source;
  if (keystore !== undefined) return decrypt(keystore, passwordVariable);
  if (!process.env[keyVariable]) throw new SetupError(`Set ${keyVariable} to a private key, or give a keystore file.`);
  return hexlify(privateKeyFrom(process.env[keyVariable], keyVariable));
}

async function decrypt(file: string, passwordVariable: string): Promise<string> {
  const json = readKeystore(file);
  const password = process.env[passwordVariable] ?? (await readPassword(`Password of ${file}: `));
  // ethers normalises a password that is text, and Geth and Foundry take its bytes as they are.
  const spellings = new Set([password, password.normalize("NFKC")]);
  for (const spelling of spellings) {
    try {
      return (await decryptKeystoreJson(json, Buffer.from(spelling))).privateKey;
    } catch (error) {
      if (isError(error, "INVALID_ARGUMENT") && error.argument === "password") continue;
      throw new SetupError(`The keystore ${file} is damaged: ${briefly(error)}`);
    }
  }
  throw new SetupError(`The password does not open ${file}. Give it in ${passwordVariable} or at the prompt.`);
}

function readKeystore(file: string): string {
  let json: string;
  try {
    // Trimming also drops a byte order mark.
    json = readFileSync(file, "utf8").trim();
  } catch (error) {
    throw new SetupError(`Cannot read the keystore ${file} (${(error as NodeJS.ErrnoException).code}).`);
  }
  if (isKeystoreJson(json)) return json;
  throw new SetupError(`${file} is not a keystore: an encrypted JSON key file of version 3.`);
}
