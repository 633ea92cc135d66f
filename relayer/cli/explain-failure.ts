import { Refusal, SetupError } from "../common/errors";

/** How better-sqlite3 fails when its install script has not run, or ran under another version of Node. */
const NO_NATIVE_BUILD = /Could not locate the bindings file|NODE_MODULE_VERSION|Module did not self-register/;

const BUILD_IT = `Error: better-sqlite3 is not built for this Node.js (${process.version}). The package manager has skipped \
its install script, or ran it under another version. In the folder where only2fa is installed, run one of:
  npm approve-scripts better-sqlite3; npm rebuild better-sqlite3 --ignore-scripts=false
  pnpm approve-builds; pnpm rebuild better-sqlite3
PostgreSQL, as database.url, needs no build.`;

/** What the operator reads when a command fails. Only a fault of this program shows its stack. */
export function explainFailure(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  for (let cause: unknown = error; cause instanceof Error; cause = cause.cause) {
    if (NO_NATIVE_BUILD.test(cause.message)) return BUILD_IT;
  }
  return error instanceof SetupError || error instanceof Refusal ? `Error: ${error.message}` : String(error.stack);
}
