/** `npm run test:forge`: runs `forge test` with the given arguments, and fails if a test fails or none ran. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

// The binary itself: the wrapper in @foundry-rs/forge exits with 0 when tests fail.
const platform = `${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;
const binary = createRequire(import.meta.url).resolve(`@foundry-rs/forge-${platform}/bin/forge`);

const forge = spawn(binary, ["test", ...process.argv.slice(2)], {
  cwd: fileURLToPath(new URL("../..", import.meta.url)),
  stdio: ["ignore", "pipe", "inherit"],
});
let output = "";
forge.stdout.on("data", (chunk) => {
  output += chunk;
  process.stdout.write(chunk);
});

const [status] = await once(forge, "close");
if (status !== 0) {
  process.exitCode = 1;
} else if (!/\b[1-9]\d* tests passed/.test(output)) {
  console.error("forge ran no tests.");
  process.exitCode = 1;
}
