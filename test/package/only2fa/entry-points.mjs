import assert from "node:assert/strict";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const functions = {
  only2fa: ["createRelayer"],
  "only2fa/client": ["RelayerClient", "TwoFactorError", "explainError", "wrapProvider", "wrapSigner"],
  "only2fa/testing": ["deployTwoFactor"],
};

for (const [entry, names] of Object.entries(functions)) {
  for (const loaded of [await import(entry), require(entry)]) {
    for (const name of names) assert.equal(typeof loaded[name], "function", `${name} of ${entry}`);
  }
}
