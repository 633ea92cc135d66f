import { expect } from "chai";
import hre from "hardhat";
import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { bodyOf } from "../support/http";
import { install } from "../support/installation";

// `npm run check:pkcs11`. It needs Debian's softhsm2 and opensc, and builds pkcs11js in a temporary folder.

const ROOT = join(__dirname, "../..");
const LIBRARY = "/usr/lib/softhsm/libsofthsm2.so";
const PIN = "246810";

describe("the PKCS#11 example, with SoftHSM", function () {
  this.timeout(900_000);
  let site, env, signer;
  const run = (command, ...args) =>
    promisify(execFile)(command, args, { cwd: site.path("."), env: { ...process.env, ...env } });
  const onToken = (...args) =>
    run("pkcs11-tool", "--module", LIBRARY, "--token-label", "relayer", "--login", "--pin", PIN, ...args);

  before(async () => {
    site = await install();
    env = {
      SOFTHSM2_CONF: site.path("softhsm2.conf"),
      PKCS11_LIBRARY: LIBRARY,
      PKCS11_TOKEN: "relayer",
      PKCS11_PIN: PIN,
    };
    mkdirSync(site.path("tokens"));
    writeFileSync(env.SOFTHSM2_CONF, `directories.tokendir = ${site.path("tokens")}\n`);
    await run("softhsm2-util", "--init-token", "--free", "--label", "relayer", "--pin", PIN, "--so-pin", "13579135");
    await onToken("--keypairgen", "--key-type", "EC:secp256k1", "--label", "only2fa");

    await run("npm", "install", "--prefix", site.path("."), "--no-audit", "--no-fund", "pkcs11js@2.1.7");
    symlinkSync(join(ROOT, "node_modules/ethers"), site.path("node_modules/ethers"));
    copyFileSync(join(ROOT, "examples/pkcs11/signer.mjs"), site.path("signer.mjs"));
    writeFileSync(site.keyFile, JSON.stringify({ encryption: site.keys().encryption }));
    site.configure({ keys: { signerModule: "signer.mjs" } });
  });
  after(() => site.remove());

  it("has a key that cannot leave the token", async () => {
    const { stdout } = await onToken("--list-objects", "--type", "privkey");
    expect(stdout).to.match(/Access: +sensitive, always sensitive, never extractable/);
  });

  it("gives `doctor` the address that the authenticator must trust", async () => {
    const { checks } = (await site.run(["doctor", "--json"], env)).result;
    const { status, message } = checks.find(({ check }) => check === "signer");
    expect(status, message).to.equal("ok");
    [signer] = /0x\w{40}/.exec(message);
    await site.relayer.authenticator.setRelayer(signer);
  });

  // Half of its signatures have a high s, so one in four billion runs would miss that case.
  it("signs 32 withdrawals at once that all pass on chain, and lets the relayer stop", async () => {
    const serving = await site.serve(env);
    const user = await (await serving.walletUser()).enrolTotp();
    const vault = await hre.ethers.deployContract("Vault", [site.relayer.authenticator], user.wallet);
    await vault.deposit({ value: 100n });
    const calls = Array(32).fill({ to: vault.target, data: vault.interface.encodeFunctionData("withdraw", [1n]) });
    const { approvals } = bodyOf(await user.approve(user.backupCodes[0], { calls }), 201);
    for (const { data } of approvals) await user.wallet.sendTransaction({ to: vault.target, data });
    expect(await vault.balanceOf(user.wallet)).to.equal(68n);
    expect(bodyOf(await user.get("/v1/info"), 200).signer).to.equal(signer);
    expect((await serving.stop()).code).to.equal(0);
  });

  it("stops the start with the token's own word for a wrong PIN", async () => {
    const { code, stderr } = await site.run(["serve"], { ...env, PKCS11_PIN: "000000" });
    expect([code, stderr]).to.satisfy(([code, text]) => code === 1 && /signerModule.*CKR_PIN_INCORRECT/.test(text));
  });
});
