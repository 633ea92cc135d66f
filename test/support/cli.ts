import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";

/** `ONLY2FA_TEST_BUILT` picks what `npm run build` has made, which starts in half the time. */
const main = join(__dirname, process.env.ONLY2FA_TEST_BUILT ? "../../dist/cli/main.js" : "../../relayer/cli/main.ts");

function start(args, { cwd, env = {}, entry = main }) {
  const command = [...(entry.endsWith(".ts") ? ["--require", require.resolve("tsx/cjs")] : []), entry, ...args];
  const child = spawn(process.execPath, command, { cwd, env: { PATH: process.env.PATH, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of Object.keys(output)) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  return { child, output, ended };
}

/** Runs `only2fa` from the source, in a process of its own. `result` is its standard output, parsed if it is JSON. */
export async function runCli(args, { input = "", ...options }) {
  const { child, ended } = start(args, options);
  child.stdin.end(input);
  const { code, stdout, stderr } = await ended;
  return { code, stdout, stderr, result: /^[{[]/.test(stdout) ? JSON.parse(stdout) : undefined };
}

/** Starts `only2fa serve` and waits until it listens. Give it `http.port: 0`. `stop` sends a signal and awaits the end. */
export async function serveCli(args, options) {
  const { child, output, ended } = start(["serve", ...args], options);
  const port = await new Promise((resolve, reject) => {
    createInterface(child.stderr).on(
      "line",
      (line) => line.includes('"msg":"Serving"') && resolve(JSON.parse(line).port),
    );
    ended.then(({ stderr }) => reject(new Error(`serve ended: ${stderr}`)));
  });
  const stop = (signal = "SIGTERM") => (child.kill(signal), ended);
  return { url: `http://127.0.0.1:${port}`, pid: child.pid, output, stop };
}
