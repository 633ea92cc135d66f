import { setFlagsFromString } from "node:v8";
import type { Command } from "commander";
import { createApp } from "../http/app";
import { listen } from "../http/listen";
import { tieStore } from "../operations/tie-store";
import { startServices } from "../services";
import { settingsOf } from "./settings";

/** Where memory is plentiful, V8 lets the heap grow fourfold between collections. Nearly all of that is garbage. */
const HEAP_GROWTH = "--heap-growing-percent=25";

export async function serve(_options: object, command: Command): Promise<void> {
  setFlagsFromString(HEAP_GROWTH);
  const settings = settingsOf(command);
  const services = await startServices(settings);
  try {
    await tieStore(services);
    const server = await listen(createApp(services), settings.http);
    // A second signal of the same kind finds no listener, and ends the process at once.
    const stopped = new Promise((resolve) => process.once("SIGTERM", resolve).once("SIGINT", resolve));
    services.log.info({ port: server.port, url: settings.http.publicUrl, signer: services.signer.address }, "Serving");
    services.log.info({ signal: await stopped }, "Stopping");
    await server.close();
  } finally {
    await services.close();
  }
}
