import { expect } from "chai";
import { parseEther, Wallet } from "ethers";
import hre from "hardhat";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DAY, SECOND } from "../relayer/common/clock";
import { secretOf } from "../relayer/core/factors/factor";
import { signApproval } from "../sdk/protocol/sign-approval";
import { appendTrailer } from "../sdk/protocol/trailer";
import { fundedWallet } from "./support/chain";
import { bodyOf } from "./support/http";
import { bindRecoveryWallet, recover } from "./support/recovery";
import { useRelayer } from "./support/relayer";
import { PASSWORD } from "./support/user";

const { ethers } = hre;

/** The rows of docs/threat-model.md in which a part of the system itself is stolen. */
describe("the threat model", () => {
  const relayer = useRelayer();
  let alice, thief, vault, withdrawal;

  beforeEach(async () => {
    [alice, thief] = [await (await relayer.walletUser()).enrolTotp(), await fundedWallet()];
    vault = await ethers.deployContract("Vault", [relayer.authenticator], alice.wallet);
    await vault.deposit({ value: 5n });
    withdrawal = await vault.withdrawTo.populateTransaction(thief, 5n);
  });

  async function expectOnlyHerKeySends(data) {
    await expect(thief.sendTransaction({ to: vault, data })).to.be.reverted;
    expect(await vault.balanceOf(alice.wallet)).to.equal(5n);
    await alice.wallet.sendTransaction({ to: vault, data });
    expect(await vault.balanceOf(alice.wallet)).to.equal(0n);
  }

  it("names a test for each row", () => {
    const page = readFileSync(join(__dirname, "../docs/threat-model.md"), "utf8");
    const rows = page.split("\n").filter((line) => line.startsWith("|"));
    expect(rows).to.have.length.above(10);
    for (const row of rows.slice(2)) expect(row).to.match(/\(\.\.\/test\/.*\.test\.ts\) *\|$/);
  });

  it("the wallet's key and the recovery wallet's together take everything", async () => {
    const recovered = await (await recover(alice, await bindRecoveryWallet(alice))).enrolTotp();
    const [{ data }] = bodyOf(await recovered.approve(undefined, { calls: [withdrawal] }), 201).approvals;
    await expectOnlyHerKeySends(data);
  });

  it("the signing key approves anything, but sends nothing", async () => {
    const primaryWallet = alice.wallet.address;
    const approval = { primaryWallet, caller: primaryWallet, target: vault.target, value: 0n, data: withdrawal.data };
    await expectOnlyHerKeySends(
      await signApproval(relayer.signer, relayer.chain, { ...approval, nonce: 1n, deadline: 2 ** 40 }),
    );
  });

  it("write access to the database approves anything, but sends nothing", async () => {
    const intruder = await (await relayer.walletUser()).enrolTotp();
    const accountId = await intruder.accountId();
    await relayer.services.store.transaction((db) =>
      db.updateTable("wallets").set({ accountId }).where("address", "=", alice.wallet.address.toLowerCase()).execute(),
    );
    const reply = await intruder.approve(undefined, { primaryWallet: alice.wallet.address, calls: [withdrawal] });
    await expectOnlyHerKeySends(bodyOf(reply, 201).approvals[0].data);
  });

  it("a copy of the database holds no code, token or password; with the encryption key, it gives TOTP secrets", async () => {
    const bob = await (await relayer.passwordUser()).enrolTotp();
    const { db } = relayer.services;
    const tables = (await db.introspection.getTables()).map(({ name }) => db.selectFrom(name).selectAll().execute());
    const copy = JSON.stringify(await Promise.all(tables));
    expect(copy).to.include(bob.email);
    const backupCodes = bob.backupCodes.flatMap((code) => [code, code.replaceAll("-", "")]);
    for (const secret of [bob.secret, bob.token, PASSWORD, ...backupCodes]) expect(copy).not.to.include(secret);
    const factor = await db.selectFrom("factors").selectAll().where("id", "=", bob.totpId).executeTakeFirst();
    expect(secretOf(relayer.services, factor)).to.equal(bob.secret);
  });

  it("the authenticator's owner can remove every signer, and she still escapes", async () => {
    const recovery = new Wallet((await bindRecoveryWallet(alice)).privateKey, ethers.provider);
    await thief.sendTransaction({ to: recovery, value: parseEther("1") });
    const [{ data }] = bodyOf(await alice.approve(undefined, { calls: [withdrawal] }), 201).approvals;
    const snapshot = await ethers.provider.send("evm_snapshot", []);
    try {
      await relayer.authenticator.removeRelayer(relayer.signer);
      await expect(alice.wallet.sendTransaction({ to: vault, data })).to.be.reverted;
      await relayer.authenticator
        .connect(recovery)
        .announceEscape(alice.wallet, alice.wallet, vault, 0, withdrawal.data);
      await ethers.provider.send("evm_increaseTime", [(14 * DAY) / SECOND]);
      await ethers.provider.send("evm_mine", []);
      await expectOnlyHerKeySends(appendTrailer(withdrawal.data, "0x"));
    } finally {
      await ethers.provider.send("evm_revert", [snapshot]);
    }
  });
});
