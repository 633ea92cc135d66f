// `npm start`: a local chain, the relayer and a demo dapp, until Ctrl-C. Nothing here is part of the package.
import { parseArgs } from "node:util";
import type { Log } from "../../relayer/common/log";
import { startPlayground } from "./playground/playground";

const quiet = (): void => undefined;
const print = (_fields: object, message: string): void => console.log(`\n${message}`);

/** Mails and text messages arrive as warnings, and are printed here instead of being sent. */
const log: Log = { debug: quiet, info: quiet, warn: print, error: (fields, message) => console.error(message, fields) };

function portsOf(args: string[]): { dapp: number; relayer: number } {
  const { port } = parseArgs({ args, options: { port: { type: "string", default: "3000" } } }).values;
  if (!/^\d+$/.test(port) || Number(port) >= 65535) throw new Error("--port must be a number below 65535.");
  return { dapp: Number(port), relayer: Number(port) && Number(port) + 1 };
}

async function main(): Promise<void> {
  const playground = await startPlayground(portsOf(process.argv.slice(2)), { log });
  // `on`, since npm and tsx each pass the terminal's signal on once more.
  const stopped = new Promise((resolve) => process.on("SIGINT", resolve).on("SIGTERM", resolve));
  console.log(`
  Open the demo vault:  ${playground.dappUrl}

  The portal:           ${playground.portalUrl}
  Its admin:            ${playground.admin.email}, password ${playground.admin.password}

  Mails and text messages appear here. Ctrl-C stops everything and forgets it.`);
  await stopped;
  await playground.close();
}

main().then(
  () => process.exit(0),
  (error: unknown) => {
    console.error(error instanceof Error ? error.message : error);
    process.exit(1);
  },
);
