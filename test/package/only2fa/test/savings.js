// The example in the guide of release 0.1.0, which must keep passing.
/* eslint-disable @typescript-eslint/no-require-imports -- A new Hardhat project is CommonJS. */
const { loadFixture, time } = require("@nomicfoundation/hardhat-network-helpers");
const { expect } = require("chai");
const { ethers } = require("hardhat");
const { deployTwoFactor } = require("only2fa/testing");

describe("Savings", () => {
  async function deploySavings() {
    const [owner, alice] = await ethers.getSigners();
    const twoFactor = await deployTwoFactor(owner);
    const savings = await ethers.deployContract("Savings", [twoFactor.address]);
    await savings.connect(alice).deposit({ value: 100n });
    return { twoFactor, savings, alice };
  }

  it("pays out with an approval, also a year later", async () => {
    const { twoFactor, savings, alice } = await loadFixture(deploySavings);
    await time.increase(time.duration.years(1));
    await expect(savings.connect(twoFactor.wrap(alice)).withdraw(40n)).to.changeEtherBalance(alice, 40n);
  });

  it("refuses the key alone", async () => {
    const { savings, alice } = await loadFixture(deploySavings);
    await expect(savings.connect(alice).withdraw(40n)).to.be.revertedWithCustomError(
      savings,
      "TwoFactorApprovalMissing",
    );
  });

  it("refuses an expired approval", async () => {
    const { twoFactor, savings, alice } = await loadFixture(deploySavings);
    const late = twoFactor.wrap(alice, { expired: true });
    await expect(savings.connect(late).withdraw(40n)).to.be.revertedWithCustomError(
      twoFactor.authenticator,
      "TwoFactorApprovalExpired",
    );
  });

  it("refuses a replay", async () => {
    const { twoFactor, savings, alice } = await loadFixture(deploySavings);
    const call = await savings.withdraw.populateTransaction(40n);
    const approved = { to: savings, data: await twoFactor.approve({ ...call, from: alice }) };
    await alice.sendTransaction(approved);
    await expect(alice.sendTransaction(approved)).to.be.revertedWithCustomError(
      twoFactor.authenticator,
      "TwoFactorApprovalUsed",
    );
  });
});
