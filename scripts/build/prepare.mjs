// npm runs `prepare` when it packs this package or installs it from git, which need a build. It also runs it after
// `npm ci` in a clone, where tests and the demo run from source and need none. A project that depends on this one
// may run `npm ci` too, but from its own folder.
const { npm_command: command, INIT_CWD: startedIn } = process.env;
if (command !== "ci" || startedIn !== process.cwd()) await import("./build.mjs");
