import { expect } from "chai";
import { MaxUint256, ZeroAddress } from "ethers";
import { ethers } from "hardhat";
import { restoreChainAfterEach } from "../support/dapp";
import { callOf, deployAuthenticator, send } from "./fixtures";

describe("The example vaults", () => {
  let vault, authenticator, alice, bob, stranger, approve, sendApproved;

  restoreChainAfterEach();
  beforeEach(async () => {
    ({ authenticator, alice, bob, stranger, approve, sendApproved } = await deployAuthenticator());
  });

  const reverts = (promise, error) => expect(promise).to.be.revertedWithCustomError(vault, error);

  async function deployFunded(name) {
    vault = (await ethers.deployContract(name, [authenticator])).connect(alice);
    await vault.deposit({ value: 100 });
  }

  async function depositToken(feePercent) {
    const token = await ethers.deployContract("FeeToken", [alice, feePercent]);
    await token.connect(alice).approve(vault, MaxUint256);
    await vault.depositToken(token, 100);
    return token;
  }

  describe("Vault", () => {
    beforeEach(() => deployFunded("Vault"));

    it("pays ETH with an approval only", async () => {
      await reverts(vault.withdraw(40), "TwoFactorApprovalMissing");
      await expect(sendApproved(alice, vault, "withdraw", 40)).to.changeEtherBalances([alice, vault], [40, -40]);
      expect(await vault.balanceOf(alice)).to.equal(60);
    });

    it("pays tokens with an approval only", async () => {
      const token = await depositToken(0);
      await reverts(vault.withdrawToken(token, 40), "TwoFactorApprovalMissing");
      await expect(sendApproved(alice, vault, "withdrawToken", token, 40)).to.changeTokenBalance(token, alice, 40);
      expect(await vault.tokenBalanceOf(token, alice)).to.equal(60);
    });

    it("pays another address with an approval only", async () => {
      const token = await depositToken(0);
      await reverts(vault.withdrawTo(bob, 40), "TwoFactorApprovalMissing");
      await reverts(vault.withdrawTokenTo(token, bob, 40), "TwoFactorApprovalMissing");
      await expect(sendApproved(alice, vault, "withdrawTo", bob, 40)).to.changeEtherBalances([bob, vault], [40, -40]);
      await expect(sendApproved(alice, vault, "withdrawTokenTo", token, bob, 30)).to.changeTokenBalance(token, bob, 30);
      expect([await vault.balanceOf(alice), await vault.tokenBalanceOf(token, alice)]).to.eql([60n, 70n]);
    });

    it("refuses a recipient at which the assets would be lost, before it asks for an approval", async () => {
      for (const lost of [ZeroAddress, vault.target]) {
        await reverts(vault.withdrawTo(lost, 1), "VaultInvalidRecipient").withArgs(lost);
        await reverts(vault.withdrawTokenTo(bob, lost, 1), "VaultInvalidRecipient").withArgs(lost);
      }
    });

    it("pays nobody more than their own deposit", async () => {
      const token = await depositToken(0);
      await reverts(sendApproved(alice, vault, "withdraw", 101), "VaultInsufficientBalance").withArgs(100, 101);
      await reverts(sendApproved(bob, vault, "withdraw", 1), "VaultInsufficientBalance").withArgs(0, 1);
      await reverts(sendApproved(bob, vault, "withdrawToken", token, 1), "VaultInsufficientBalance").withArgs(0, 1);
    });

    it("credits what arrives of a token with a fee", async () => {
      expect(await vault.tokenBalanceOf(await depositToken(10), alice)).to.equal(90);
    });

    it("lets no token re-enter during a deposit", async () => {
      const token = await ethers.deployContract("CallbackToken");
      for (const [name, ...to] of [["depositToken"], ["withdrawToken"], ["withdrawTokenTo", bob]]) {
        await token.setCallback(callOf(token, vault, name, token, ...to, 1).data);
        await reverts(vault.depositToken(token, 1), "ReentrancyGuardReentrantCall");
      }
    });
  });

  describe("DelegatedVault", () => {
    beforeEach(async () => {
      await deployFunded("DelegatedVault");
      await sendApproved(alice, vault, "setDelegate", bob);
    });

    const withdrawal = (sender) => callOf(sender, vault, "withdrawFor", alice, stranger, 40);
    const approvedByAlice = (call) => approve(call, { primaryWallet: alice.address });

    it("lets the delegate send with the primary wallet's approval", async () => {
      const approved = await approvedByAlice(withdrawal(bob));
      await expect(send(approved)).to.changeEtherBalances([stranger, vault], [40, -40]);
      expect(await vault.balanceOf(alice)).to.equal(60);
    });

    it("refuses the delegate's key alone, or with its own second factor", async () => {
      await reverts(send(withdrawal(bob)), "TwoFactorApprovalMissing");
      await reverts(send(await approve(withdrawal(bob))), "TwoFactorUntrustedSigner");
    });

    it("still checks the first factor of an approved call", async () => {
      await reverts(send(await approvedByAlice(withdrawal(stranger))), "VaultNotDelegate").withArgs(alice, stranger);
    });

    it("pays tokens on the same terms", async () => {
      const token = await depositToken(0);
      const payment = (sender, to = stranger) => callOf(sender, vault, "withdrawTokenFor", alice, token, to, 40);
      await reverts(send(payment(bob)), "TwoFactorApprovalMissing");
      await reverts(send(await approvedByAlice(payment(stranger))), "VaultNotDelegate");
      await reverts(send(payment(bob, vault)), "VaultInvalidRecipient");
      await expect(send(await approvedByAlice(payment(bob)))).to.changeTokenBalance(token, stranger, 40);
      expect(await vault.tokenBalanceOf(token, alice)).to.equal(60);
    });

    it("burns no ETH, and lets no token re-enter", async () => {
      await reverts(vault.connect(bob).withdrawFor(alice, ZeroAddress, 1), "VaultInvalidRecipient");
      const token = await ethers.deployContract("CallbackToken");
      await token.setCallback(callOf(token, vault, "withdrawTokenFor", alice, token, bob, 1).data);
      await reverts(vault.depositToken(token, 1), "ReentrancyGuardReentrantCall");
    });

    it("needs an approval to name a delegate, and to dismiss one", async () => {
      await reverts(vault.setDelegate(stranger), "TwoFactorApprovalMissing");
      await reverts(vault.removeDelegate(), "TwoFactorApprovalMissing");
      expect(await vault.delegateOf(alice)).to.equal(bob);
      await expect(sendApproved(alice, vault, "removeDelegate"))
        .to.emit(vault, "DelegateChanged")
        .withArgs(alice, ZeroAddress);
      await reverts(send(await approvedByAlice(withdrawal(bob))), "VaultNotDelegate");
    });
  });
});
