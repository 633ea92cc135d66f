// `npm run bench:start-up`: times the built command against a bare `node`, and fails above the target.
import { execFileSync } from "node:child_process";
import { join } from "node:path";

const TARGET = 3;
const ROUNDS = 41;

const command = join(__dirname, "../../dist/cli/main.js");
const subjects = [
  { name: 'node -e ""', args: ["-e", ""] },
  { name: "only2fa --help", args: [command, "--help"] },
  { name: "only2fa --version", args: [command, "--version"] },
].map((subject) => ({ ...subject, times: [] as number[] }));

// In turns, so that a busy moment slows all alike.
for (let round = 0; round < ROUNDS; round++) {
  for (const { args, times } of subjects) {
    const start = performance.now();
    execFileSync(process.execPath, args, { env: {} });
    times.push(performance.now() - start);
  }
}

const medians = subjects.map(({ times }) => times.toSorted((one, other) => one - other)[(ROUNDS - 1) / 2] ?? NaN);
const [bare = NaN] = medians;
console.log(`Median of ${ROUNDS} runs, on Node ${process.versions.node}:`);
for (const [index, median] of medians.entries()) {
  console.log(`${subjects[index]?.name.padEnd(18)} ${median.toFixed(0)} ms, ${(median / bare).toFixed(1)} times`);
}
if (Math.max(...medians) > TARGET * bare) {
  console.error(`The target is ${TARGET} times a bare node.`);
  process.exitCode = 1;
}
