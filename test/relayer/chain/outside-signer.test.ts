import { expect } from "chai";
import { concat, getBytes, N, toBeHex, Wallet } from "ethers";
import hre from "hardhat";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { signatureExport } from "secp256k1";
import { signerAddress } from "../../../relayer/chain/open-signer";
import { failureOf } from "../../support/dapp";
import { temporaryFolder } from "../../support/database";
import { bodyOf, expectProblem } from "../../support/http";
import { startRelayer } from "../../support/relayer";

describe("a signer outside the process", () => {
  const key = Wallet.createRandom();
  const sign = (digest, by = key) => by.signingKey.sign(digest);
  const highS = ({ r, s }) => getBytes(concat([r, toBeHex(N - BigInt(s), 32)]));
  let folder, relayer, device, alice, vault;

  function writeModule(name, text) {
    writeFileSync(join(folder.path, name), text);
    return join(folder.path, name);
  }

  before(async () => {
    folder = temporaryFolder();
    const signerModule = writeModule("signer.cjs", "module.exports = {};");
    device = Object.assign(module.require(signerModule), { getAddress: async () => key.address.toLowerCase() });
    device.signDigest = (digest) => sign(digest).serialized;
    relayer = await startRelayer({ config: { keys: { signerModule }, limits: { signerTimeoutSeconds: 1 } } });
    await relayer.authenticator.setRelayer(key);
    alice = await (await relayer.walletUser()).enrolTotp();
    vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], alice.wallet);
    await vault.deposit({ value: 1000n });
  });
  after(async () => {
    await relayer.close();
    folder.remove();
  });

  async function expectWithdrawals(count, code) {
    const calls = Array(count).fill({ to: vault.target, data: vault.interface.encodeFunctionData("withdraw", [1n]) });
    const before = await vault.balanceOf(alice.wallet);
    for (const { data } of bodyOf(await alice.approve(code, { calls }), 201).approvals) {
      await alice.wallet.sendTransaction({ to: vault.target, data });
    }
    expect(await vault.balanceOf(alice.wallet)).to.equal(before - BigInt(count));
  }

  const formats = {
    "r and a high s": highS,
    "r and a low s, in hex without 0x": ({ r, s }) => concat([r, s]).slice(2),
    "DER with a high s": (signature) => signatureExport(highS(signature)),
    "65 bytes with the wrong v": ({ r, s, v }) => concat([r, s, toBeHex(55 - v)]),
    "EIP-2098": ({ compactSerialized }) => compactSerialized,
  };
  for (const [name, format] of Object.entries(formats)) {
    it(`may answer with ${name}`, async () => {
      device.signDigest = async (digest) => format(sign(digest));
      await expectWithdrawals(6);
    });
  }

  let signal;
  const failures = {
    throws: () => expect.fail("The device is unplugged"),
    "signs with another key": (digest) => sign(digest, Wallet.createRandom()).serialized,
    "hashes the digest again": (digest) => sign(hre.ethers.sha256(digest)).serialized,
    "answers with nothing": () => undefined,
    "never answers": (_digest, options) => new Promise(() => ({ signal } = options)),
  };
  for (const [how, failure] of Object.entries(failures)) {
    it(`that ${how} gives 503, and costs one code however long that lasts`, async () => {
      device.signDigest = failure;
      const { detail } = expectProblem(await alice.approve(), 503, "provider_unavailable");
      expect(detail).to.include("with the next code").and.not.include("unplugged");
      const code = alice.backupCodes.pop();
      expect(expectProblem(await alice.approve(code), 503, "provider_unavailable").detail).to.include("was not used");
      if (failure.length === 2) expect(signal.aborted).to.equal(true);
      device.signDigest = (digest) => sign(digest).serialized;
      await expectWithdrawals(1, code);
    });
  }

  it("may be an ES module, and is closed after use", async () => {
    const signerModule = writeModule(
      "signer.mjs",
      `export let closed = false;
       export const getAddress = () => "${key.address}", signDigest = () => {}, close = () => (closed = true);`,
    );
    const { settings } = relayer.services;
    expect(await signerAddress({ ...settings, keys: { ...settings.keys, signerModule } })).to.equal(key.address);
    expect((await import(signerModule)).closed).to.equal(true);
  });

  it("stops the start, naming the setting, if it is missing, incomplete or silent", async () => {
    const { settings } = relayer.services;
    const functions = (getAddress) => `module.exports = { getAddress: ${getAddress}, signDigest() {} };`;
    for (const [signerModule, cause] of [
      [join(folder.path, "missing.js"), /Cannot find/],
      [writeModule("empty.cjs", ""), /must export the functions getAddress and signDigest/],
      [writeModule("nameless.cjs", functions("() => 'my key'")), /invalid address/],
      [writeModule("silent.cjs", functions("() => new Promise(() => {})")), /limits.signerTimeoutSeconds/],
    ]) {
      const error = await failureOf(signerAddress({ ...settings, keys: { ...settings.keys, signerModule } }));
      expect(String(error)).to.include(`SetupError: keys.signerModule: cannot use ${signerModule}`).and.match(cause);
    }
  });
});
