// Builds the portal into dist/portal, from where the relayer serves it, whether it runs from source or installed.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const web = fileURLToPath(new URL("../../portal", import.meta.url));
const outdir = fileURLToPath(new URL("../../dist/portal", import.meta.url));

const { outputFiles } = await build({
  entryPoints: [
    { in: join(web, "main.tsx"), out: "portal" },
    { in: join(web, "styles/portal.css"), out: "portal" },
  ],
  outdir,
  tsconfig: join(web, "tsconfig.json"),
  target: "es2022",
  bundle: true,
  minify: true,
  write: false,
});
const copied = ["index.html", "icon.svg"].map((path) => ({ path, contents: readFileSync(join(web, path)) }));

mkdirSync(outdir, { recursive: true });
for (const { path, contents } of [...outputFiles, ...copied]) {
  // Renamed into place, so that a running relayer never reads half a file.
  const file = join(outdir, basename(path));
  writeFileSync(`${file}.${process.pid}`, contents);
  renameSync(`${file}.${process.pid}`, file);
}
