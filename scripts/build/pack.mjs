// `npm run pack`: builds, and leaves the tarballs of only2fa, @only2fa/contracts and @only2fa/sdk in the root folder.
import { execSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("../..", import.meta.url)));
const whole = JSON.parse(readFileSync("package.json", "utf8"));

const OPEN_ZEPPELIN = "@openzeppelin/contracts";
const UPGRADEABLE = "@openzeppelin/contracts-upgradeable";

/** The sources lie at its root, as OpenZeppelin's do. Without `exports`, every toolchain finds them. */
const contracts = {
  manifest: {
    name: "@only2fa/contracts",
    description: "Two-factor authentication for smart contracts: Solidity sources, ABIs and a test helper",
    dependencies: { [OPEN_ZEPPELIN]: whole.dependencies[OPEN_ZEPPELIN] },
    ...optionalPeers({ [UPGRADEABLE]: whole.peerDependencies[UPGRADEABLE] }),
  },
  usage: 'import { TwoFactorBase } from "@only2fa/contracts/TwoFactorBase.sol";',
  fill(folder) {
    cpSync("contracts", folder, { recursive: true, filter: (path) => path !== join("contracts", "test") });
    copy(["abi", "standard-json"], folder);
  },
};

const sdk = {
  manifest: {
    name: "@only2fa/sdk",
    description: "Two-factor authentication for smart contracts: clients for viem, wagmi, ethers and Safe",
    type: whole.type,
    sideEffects: false,
    exports: {
      ...Object.fromEntries(Object.entries(whole.exports).filter(([, to]) => to.require?.default.includes("/sdk/"))),
      "./package.json": "./package.json",
    },
    imports: whole.imports,
    typesVersions: whole.typesVersions,
    ...optionalPeers({ ethers: "6", react: ">=18", viem: "2", wagmi: ">=2" }),
  },
  usage: 'import { wrapSigner } from "@only2fa/sdk/client";',
  fill(folder) {
    const builds = ["dist", "dist/esm"].flatMap((build) => [`${build}/sdk`, `${build}/typechain-types`]);
    copy([...builds, "dist/esm/package.json", "abi"], folder);
  },
};

function optionalPeers(peerDependencies) {
  const names = Object.keys(peerDependencies);
  return {
    peerDependencies,
    peerDependenciesMeta: Object.fromEntries(names.map((name) => [name, { optional: true }])),
  };
}

function copy(paths, folder) {
  for (const path of paths) cpSync(path, join(folder, path), { recursive: true });
}

function pack(folder) {
  // Without its scripts, since `prepare` would build again.
  execSync(`npm pack "${folder}" --ignore-scripts --loglevel=warn`, { stdio: "inherit" });
}

function packLight({ manifest, usage, fill }) {
  const folder = mkdtempSync(join(tmpdir(), "only2fa-pack-"));
  try {
    fill(folder);
    copy(["LICENSE"], folder);
    const { version, license } = whole;
    writeFileSync(join(folder, "package.json"), `${JSON.stringify({ ...manifest, version, license }, null, 2)}\n`);
    const guides = "The guides are in the `docs` folder of `only2fa`.";
    writeFileSync(
      join(folder, "README.md"),
      `# ${manifest.name}\n\n${manifest.description}.\n\n    ${usage}\n\n${guides}\n`,
    );
    pack(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

await import("./build.mjs");
// The guides name a tarball by a pattern, which must not find an earlier version too.
for (const file of readdirSync(".")) if (/^only2fa-(contracts-|sdk-)?\d.*\.tgz$/.test(file)) rmSync(file);
pack(".");
for (const light of [contracts, sdk]) packLight(light);
