// npm runs `prepare` when it packs this package or installs it from git, which need a build. It also runs it after
// `npm ci` in a clone, where tests and the demo run from source and need none.
if (process.env.npm_command !== "ci") await import("./build.mjs");
