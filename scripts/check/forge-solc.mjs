#!/usr/bin/env node
/** Stands in for the solc binary, which forge would download. The compiler from npm is pinned by the lockfile. */
import { text } from "node:stream/consumers";
import solc from "solc";

if (process.argv.includes("--version")) {
  console.log(`Version: ${solc.version().replace(".Emscripten.clang", "")}`);
} else {
  process.stdout.write(solc.compile(await text(process.stdin)));
}
