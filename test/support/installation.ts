import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { stringify } from "yaml";
import { runCli, serveCli } from "./cli";
import { temporaryFolder } from "./database";
import { merged, startRelayer } from "./relayer";

/**
 * A folder with a configuration and a key file, as an operator has it, for tests of real processes. The database,
 * authenticator and providers are those of `startRelayer(options)`. Nothing serves until `serve` is called.
 */
export async function install(options = {}) {
  const relayer = await startRelayer(options);
  await relayer.services.close();
  relayer.services = undefined;

  const folder = temporaryFolder();
  const keyFile = join(folder.path, "only2fa.keys.json");
  const { keys, ...config } = relayer.config;
  writeFileSync(keyFile, JSON.stringify(keys), { mode: 0o600 });
  let settings = config;
  const configure = (changes) =>
    writeFileSync(join(folder.path, "only2fa.yml"), stringify((settings = merged(settings, changes))));
  configure({ http: { port: 0 } });
  const running = [];

  return {
    relayer,
    keyFile,
    configure,
    path: (name) => join(folder.path, name),
    keys: () => JSON.parse(readFileSync(keyFile, "utf8")),
    run: (args, env = {}) => runCli(args, { cwd: folder.path, env }),

    /** A `serve` process, with the test relayer's ways to make requests and users. Its clock is the real one. */
    async serve(env = {}, entry?: string) {
      const served = await serveCli([], { cwd: folder.path, env, entry });
      running.push(served);
      return Object.assign(Object.create(relayer, { now: { get: Date.now } }), served);
    },

    async remove() {
      await Promise.all(running.map((served) => served.stop("SIGKILL")));
      await relayer.close();
      folder.remove();
    },
  };
}

/** The same person, with the same session, on another instance. */
export function on(instance, user) {
  return new user.constructor(instance, pick(user));
}

function pick({ token, wallet, email, password, secret, totpId, backupCodes, phone, smsId }) {
  return { token, wallet, email, password, secret, totpId, backupCodes, phone, smsId };
}

/** Waits for something that another process does in its own time. Resolves with the first truthy result. */
export async function eventually(what, check, milliseconds = 60_000) {
  for (const giveUpAt = Date.now() + milliseconds; Date.now() < giveUpAt; await pause(50)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Waited in vain until ${what}`);
}

/** Runs `step` in `workers` loops until `stop`, which throws what any step threw and else says how many steps ran. */
export function keepDoing(step, workers = 2) {
  let stopped = false;
  let steps = 0;
  const loops = Promise.all(
    Array.from({ length: workers }, async (_, worker) => {
      while (!stopped) steps += await step(worker).then(() => 1);
    }),
  );
  loops.catch(() => (stopped = true));
  return {
    steps: () => steps,
    async stop() {
      stopped = true;
      await loops;
      return steps;
    },
  };
}
