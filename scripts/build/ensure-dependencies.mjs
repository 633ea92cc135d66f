// Lets `npm test`, `npm start` and `npm run demo` work in a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

// npm writes this file last, so an interrupted install is run again.
if (!existsSync(new URL("../../node_modules/.package-lock.json", import.meta.url))) {
  console.error("Installing dependencies…");
  const { status } = spawnSync("npm ci --include=dev", {
    cwd: new URL("../..", import.meta.url),
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  process.exit(status ?? 1);
}
