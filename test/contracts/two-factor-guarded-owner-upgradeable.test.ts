import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { id, keccak256, toBeHex, ZeroHash } from "ethers";
import { ethers } from "hardhat";
import { escapeCalldata } from "../../sdk/protocol/escape";
import { restoreChainAfterEach } from "../support/dapp";
import { callOf, deployClone, deployProxy, send } from "./fixtures";
import { behavesLikeGuardedOwner, DELAY } from "./guarded-owner-behaviour";

describe("TwoFactorGuardedOwnerUpgradeable", () => {
  let implementation, guarded, authenticator, owner, alice, stranger, sendApproved;

  restoreChainAfterEach();
  behavesLikeGuardedOwner(async (fixture, delay) => {
    ({ authenticator, owner, alice, stranger, sendApproved } = fixture);
    implementation = await ethers.deployContract("GuardedUpgradeable", [delay]);
    return (guarded = await deployProxy(implementation, "initialize", authenticator.target, owner.address));
  });

  const needsApproval = (promise) => expect(promise).to.be.revertedWithCustomError(guarded, "TwoFactorApprovalMissing");

  it("keeps its state in the ERC-7201 slot of its namespace", async () => {
    const slot = BigInt(keccak256(toBeHex(BigInt(id("only2fa.storage.TwoFactorGuardedOwner")) - 1n, 32))) & ~0xffn;
    await sendApproved(owner, guarded, "cancelSchedule");
    expect(await ethers.provider.getStorage(guarded, slot)).to.equal(1n);
    expect(await ethers.provider.getStorage(guarded, 0)).to.equal(ZeroHash);
  });

  it("guards a proxy of the plain base after an upgrade, with no initializer", async () => {
    const plain = await ethers.deployContract("ProtectedUpgradeable");
    const proxy = await deployProxy(plain, "initialize", authenticator.target, owner.address);
    await sendApproved(owner, proxy, "upgradeToAndCall", implementation, "0x");

    await needsApproval(proxy.transferOwnership(stranger));
    await sendApproved(owner, proxy, "transferOwnership", alice);
    expect([await proxy.owner(), await proxy.enabled2FA()]).to.eql([alice.address, true]);
  });

  it("guards the first owner of a clone that is initialised later", async () => {
    const clone = await deployClone(implementation);
    await clone.initialize(authenticator, alice);
    await needsApproval(clone.connect(alice).transferOwnership(stranger));
  });

  it("keeps its schedule through an upgrade, which an escape can make", async () => {
    const next = await ethers.deployContract("GuardedUpgradeable", [DELAY]);
    const upgrade = callOf(owner, guarded, "upgradeToAndCall", next, "0x");
    await sendApproved(owner, authenticator, "setRecoveryWallet", alice);
    await authenticator.connect(alice).announceEscape(owner, owner, guarded, 0, upgrade.data);
    await guarded.scheduleDisabling();
    const readyAt = await guarded.disablingReadyAt();
    await time.increaseTo(readyAt);

    await needsApproval(send(upgrade));
    await expect(send({ ...upgrade, data: escapeCalldata(upgrade.data) })).to.emit(guarded, "Upgraded");
    expect(await guarded.disablingReadyAt()).to.equal(readyAt);
  });
});
