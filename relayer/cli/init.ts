import { existsSync, writeFileSync } from "node:fs";
import { computeAddress } from "ethers";
import { SetupError } from "../common/errors";
import { generateKey, type KeyFile } from "../settings/keys";
import { DEFAULT_CONFIG_FILE } from "../settings/load-settings";
import { inform, printResult } from "./output";

const KEY_FILE = "only2fa.keys.json";

const TEMPLATE = `# Every setting is listed in docs/reference/settings.md. \${NAME} in a value reads an environment variable.
http:
  host: 127.0.0.1
  port: 8080
  # publicUrl: https://2fa.example.com # where users reach the relayer, if not at host and port
  allowedOrigins: [] # the origins of dapps that call it from a browser
database:
  url: sqlite:data/only2fa.db # or postgres://…
keys:
  file: ${KEY_FILE}
chains: [] # \`only2fa deploy\` adds to this
`;

export function init(): void {
  const existing = [DEFAULT_CONFIG_FILE, KEY_FILE].filter((file) => existsSync(file));
  if (existing.length > 0)
    throw new SetupError(`Nothing was written: this folder has ${existing.join(" and ")} already.`);
  const signer = generateKey();
  const keys: KeyFile = { signer, encryption: [generateKey()] };
  const privately = { flag: "wx", mode: 0o600, flush: true };
  writeFileSync(KEY_FILE, `${JSON.stringify(keys, null, 2)}\n`, privately);
  writeFileSync(DEFAULT_CONFIG_FILE, TEMPLATE, privately);
  inform(`Back up ${KEY_FILE} and keep it out of version control: without it the database cannot be read.`);
  printResult({ config: DEFAULT_CONFIG_FILE, keys: KEY_FILE, signer: computeAddress(signer) });
}
