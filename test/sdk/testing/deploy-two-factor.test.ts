import { mine, takeSnapshot, time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import hre from "hardhat";
import { createWalletClient, custom, publicActions } from "viem";
import { hardhat } from "viem/chains";
import { splitTrailer } from "../../../sdk/protocol/trailer";
import { deployTwoFactor } from "../../../sdk/testing";
import { failureOf, restoreChainAfterEach } from "../../support/dapp";

const { ethers, network } = hre;

describe("only2fa/testing", () => {
  let owner, alice, bob, twoFactor, vault;

  before(async () => {
    [owner, alice, bob] = await ethers.getSigners();
    twoFactor = await deployTwoFactor(owner);
    vault = await ethers.deployContract("DelegatedVault", [twoFactor.address]);
    await vault.connect(alice).deposit({ value: 100n });
  });
  restoreChainAfterEach();

  const withdraw = (options?) => vault.connect(twoFactor.wrap(alice, options)).withdraw(1n);
  const refused = (sent, name) => expect(sent).to.be.revertedWithCustomError(twoFactor.authenticator, name);

  it("approves protected calls and leaves the others as they are", async () => {
    const wrapped = vault.connect(twoFactor.wrap(alice));
    expect(splitTrailer((await wrapped.deposit({ value: 5n })).data)).to.equal(undefined);
    await wrapped.withdraw(30n);
    expect(await wrapped.balanceOf(alice)).to.equal(75n);
  });

  it("gives a signer that Hardhat and Chai take like their own", async () => {
    const wrapped = twoFactor.wrap(alice);
    expect(wrapped.address).to.equal(alice.address);
    await expect(vault.connect(wrapped).withdraw(7n)).to.changeEtherBalance(wrapped, 7n);
    await expect(vault.connect(wrapped).withdraw(7n)).to.emit(vault, "Withdrawn").withArgs(wrapped, 7n);
    const deployed = await ethers.deployContract("Vault", [twoFactor.address], wrapped);
    expect(await deployed.owner()).to.equal(wrapped);
    expect(await (await ethers.getContractAt("Vault", vault, wrapped)).withdraw(1n)).to.have.property("hash");
  });

  it("signs messages and typed data as the signer inside does", async () => {
    const wrapped = twoFactor.wrap(alice);
    const typed = [{ name: "Test" }, { Note: [{ name: "text", type: "string" }] }, { text: "hello" }];
    expect(await wrapped.signMessage("hello")).to.equal(await alice.signMessage("hello"));
    expect(await wrapped.signTypedData(...typed)).to.equal(await alice.signTypedData(...typed));
    expect(await wrapped.getNonce()).to.equal(await alice.getNonce());
    expect((await wrapped.authorize({ address: bob.address })).address).to.equal(bob.address);
    await expect(vault.connect(wrapped.connect(ethers.provider)).withdraw(1n)).to.emit(vault, "Withdrawn");
  });

  it("lets the contract's own errors through", async () => {
    const { withdraw } = vault.connect(twoFactor.wrap(alice));
    await expect(withdraw(101n)).to.be.revertedWithCustomError(vault, "VaultInsufficientBalance").withArgs(100n, 101n);
    await expect(withdraw.staticCall(101n)).to.be.revertedWithCustomError(vault, "VaultInsufficientBalance");
    expect(await withdraw.estimateGas(1n)).to.be.greaterThan(21_000n);
  });

  it("approves for a primary wallet other than the sender", async () => {
    await vault.connect(twoFactor.wrap(alice)).setDelegate(bob);
    await refused(vault.connect(twoFactor.wrap(bob)).withdrawFor(alice, owner, 9n), "TwoFactorUntrustedSigner");
    const delegate = twoFactor.wrap(bob, { primaryWallet: alice });
    await expect(vault.connect(delegate).withdrawFor(alice, owner, 9n)).to.changeEtherBalance(owner, 9n);
  });

  it("approves setRecoveryWallet", async () => {
    await twoFactor.authenticator.connect(twoFactor.wrap(alice)).setRecoveryWallet(bob);
    expect(await twoFactor.authenticator.getRecoveryWallet(alice)).to.equal(bob);
  });

  it("works across snapshots, in either direction", async () => {
    const wrapped = vault.connect(twoFactor.wrap(alice));
    const snapshot = await takeSnapshot();
    await wrapped.withdraw(1n);
    await snapshot.restore();
    await wrapped.withdraw(1n);
    await wrapped.withdraw(1n);
    expect(await vault.balanceOf(alice)).to.equal(98n);
  });

  const YEAR = time.duration.years(1);
  for (const [name, travel] of Object.entries({
    "time.increase": () => time.increase(YEAR),
    "evm_increaseTime without a new block": () => network.provider.send("evm_increaseTime", [YEAR]),
    setNextBlockTimestamp: async () => time.setNextBlockTimestamp((await time.latest()) + YEAR),
  })) {
    it(`works a year later by ${name}, even after an estimate`, async () => {
      const wrapped = vault.connect(twoFactor.wrap(alice));
      await wrapped.withdraw.estimateGas(1n);
      await travel();
      await expect(wrapped.withdraw(1n)).to.changeEtherBalance(alice, 1n);
    });
  }

  it("puts two equal calls into one block", async () => {
    const wrapped = vault.connect(twoFactor.wrap(alice));
    await network.provider.send("evm_setAutomine", [false]);
    try {
      await wrapped.withdraw(1n, { gasLimit: 200_000 });
      await wrapped.withdraw(1n, { gasLimit: 200_000 });
      await network.provider.send("evm_mine");
    } finally {
      await network.provider.send("evm_setAutomine", [true]);
    }
    expect(await vault.balanceOf(alice)).to.equal(98n);
  });

  it("makes expired approvals, and ones that expire", async () => {
    await refused(withdraw({ expired: true }), "TwoFactorApprovalExpired");
    const call = await vault.withdraw.populateTransaction(1n);
    const data = await twoFactor.approve({ ...call, from: alice }, { ttlSeconds: 10 });
    await mine(12, { interval: 1 });
    await refused(alice.sendTransaction({ to: vault, data }), "TwoFactorApprovalExpired");
  });

  it("makes approvals by an untrusted key, and with each field wrong", async () => {
    await refused(withdraw({ untrusted: true }), "TwoFactorUntrustedSigner");
    const others = { primaryWallet: bob.address, caller: bob.address, target: bob.address, value: 1n, data: "0x12" };
    for (const [field, value] of Object.entries(others)) {
      await refused(withdraw({ tamper: { [field]: value } }), "TwoFactorUntrustedSigner");
    }
    await withdraw({ tamper: { nonce: 9000n } });
    await refused(withdraw({ tamper: { nonce: 9000n } }), "TwoFactorApprovalUsed");
  });

  it("wraps a provider for viem", async () => {
    const transport = custom(twoFactor.wrapProvider(network.provider));
    const client = createWalletClient({ account: alice.address, chain: hardhat, transport }).extend(publicActions);
    const { abi } = await hre.artifacts.readArtifact("Vault");
    const { request } = await client.simulateContract({
      address: vault.target,
      abi,
      functionName: "withdraw",
      args: [4n],
    });
    await client.writeContract(request);
    expect(await vault.balanceOf(alice)).to.equal(96n);
  });

  it("says what is missing from its arguments", async () => {
    expect((await failureOf(deployTwoFactor(undefined))).message).to.contain("takes an ethers signer");
    expect((await failureOf(twoFactor.approve({ to: vault, data: "0x" }))).message).to.contain("`from`");
  });
});
