import assert from "node:assert/strict";
import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { MINUTE } from "../../../relayer/common/clock";

export const repository = resolve(__dirname, "../../..");

const TIMEOUT = 20 * MINUTE;

/** `npm run` describes this repository, and puts its tools on the path. A new project must have neither. */
function newcomersEnvironment(): NodeJS.ProcessEnv {
  const ours = /^(npm_(package|lifecycle)_|npm_config_local_prefix$|npm_command$|INIT_CWD$)/;
  const path = process.env.PATH?.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !ours.test(name))),
    PATH: path?.join(delimiter),
    // Where the guides look for the tarballs.
    ONLY2FA: repository,
    npm_config_prefer_offline: "true",
    // SQLite is compiled here, and unoptimised that takes seconds instead of minutes.
    npm_config_build_from_source: "true",
    CFLAGS: "-O0",
    CXXFLAGS: "-O0",
  };
}

/** An empty folder outside the repository, and a shell in it. */
export class Project {
  readonly env = newcomersEnvironment();

  constructor(readonly folder: string) {}

  path(file: string): string {
    return join(this.folder, file);
  }

  write(file: string, text: string): void {
    mkdirSync(dirname(this.path(file)), { recursive: true });
    writeFileSync(this.path(file), text);
  }

  /** Copies in a folder of test/package. */
  copy(fixtures: string): void {
    cpSync(join(repository, "test/package", fixtures), this.folder, { recursive: true });
  }

  prependToPath(folder: string): void {
    this.env.PATH = [folder, this.env.PATH].join(delimiter);
  }

  start(script: string): { shell: ChildProcess; output: () => string } {
    const shell = spawn("bash", ["-ec", script], {
      cwd: this.folder,
      env: this.env,
      stdio: ["ignore", "pipe", "pipe"],
      timeout: TIMEOUT,
    });
    let output = "";
    for (const stream of [shell.stdout, shell.stderr]) stream.on("data", (chunk: Buffer) => (output += String(chunk)));
    return { shell, output: () => output };
  }

  /** Gives all that the commands print, and throws unless they end with `status`. */
  async run(script: string, status = 0): Promise<string> {
    const { shell, output } = this.start(script);
    await once(shell, "close");
    if (shell.exitCode !== status) throw new Error(`${script.trim()}\nended with ${shell.exitCode}:\n${output()}`);
    return output();
  }

  async install(...words: string[]): Promise<void> {
    if (!existsSync(this.path("package.json"))) this.write("package.json", '{ "name": "dapp", "private": true }');
    await this.run(`npm install ${words.join(" ")}`);
  }

  /** The folders of all installed packages, from the lockfile. */
  installed(): string[] {
    const { packages } = JSON.parse(readFileSync(this.path("package-lock.json"), "utf8")) as { packages: object };
    return Object.keys(packages).filter((path) => path !== "");
  }

  assertLacks(...names: string[]): void {
    const found = this.installed().filter((path) => names.some((name) => path.endsWith(`node_modules/${name}`)));
    assert.deepEqual(found, [], "These must not be needed");
  }

  async checkTypes(flags: string): Promise<void> {
    await this.run(`node "$ONLY2FA"/node_modules/typescript/bin/tsc --noEmit --strict --target es2022 ${flags}`);
  }
}

/** The versions that this repository has locked, as `npm install` takes them. */
export function locked(...names: string[]): string[] {
  return names.map((name) => {
    const manifest = readFileSync(join(repository, "node_modules", name, "package.json"), "utf8");
    return `${name}@${(JSON.parse(manifest) as { version: string }).version}`;
  });
}
