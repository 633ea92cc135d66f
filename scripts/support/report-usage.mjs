// Preloaded into a measured process, to tell its parent what it has used so far.
import { existsSync, readFileSync } from "node:fs";

const STATUS = "/proc/self/status";

/** On Linux `maxRSS` starts from the size of the parent, so it would not be this process's own. */
function peakKibibytes() {
  if (!existsSync(STATUS)) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, "utf8"))[1]);
}

process.on("message", () => {
  const { user, system } = process.cpuUsage();
  process.send({ cpuSeconds: (user + system) / 1e6, peakMegabytes: (peakKibibytes() * 1024) / 1e6 });
});
process.channel?.unref();
