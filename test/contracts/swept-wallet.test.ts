import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { MaxUint256, WeiPerEther, ZeroAddress } from "ethers";
import { ethers, network } from "hardhat";
import { sponsoredTransaction } from "../../relayer/cli/escape/sponsor";
import { escapeCalldata } from "../../sdk/protocol/escape";
import { failureOf, restoreChainAfterEach } from "../support/dapp";
import { callOf, deployAuthenticator, deployReleased, send, setSweeper, walletNamed } from "./fixtures";

const WITHDRAWAL_TYPES = {
  Withdrawal: [
    ...["wallet", "token", "to"].map((name) => ({ name, type: "address" })),
    ...["amount", "deadline"].map((name) => ({ name, type: "uint256" })),
  ],
};

describe("A stolen wallet with an EIP-7702 sweeper", () => {
  let authenticator, approve, wallet, sponsor, thief, recovery, haven, token, vault, sweeper;

  restoreChainAfterEach();
  beforeEach(async () => {
    ({ authenticator, approve, bob: recovery, stranger: thief } = await deployAuthenticator());
    [wallet, sponsor, haven] = await Promise.all(["stolen", "sponsor", "haven"].map(walletNamed));
    token = await ethers.deployContract("FeeToken", [wallet, 0]);
  });

  const chainId = network.config.chainId;
  const reverts = (promise, error, contract = vault) => expect(promise).to.be.revertedWithCustomError(contract, error);
  const approvedByWallet = (call) => approve(call, { primaryWallet: wallet.address });
  const sendAsWallet = async (...call) => wallet.sendTransaction(await approve(callOf(wallet, ...call)));

  async function deposit(deployed) {
    vault = deployed.connect(wallet);
    await vault.deposit({ value: 100 });
    await token.connect(wallet).approve(vault, MaxUint256);
    await vault.depositToken(token, 100);
    await sendAsWallet(authenticator, "setRecoveryWallet", recovery);
  }

  async function steal() {
    sweeper = await setSweeper(wallet, thief);
    await sweeper.sweep(token);
  }

  async function announceAndWait({ from, to, data }) {
    await authenticator.connect(recovery).announceEscape(wallet, from, to, 0, data);
    await time.increase(await authenticator.ESCAPE_DELAY());
    return { from, to, data: escapeCalldata(data) };
  }

  describe("in Vault", () => {
    beforeEach(async () => {
      await deposit(await ethers.deployContract("Vault", [authenticator]));
      await steal();
    });

    it("loses the gas that it is sent", async () => {
      await expect(sponsor.sendTransaction({ to: wallet, value: 1000 })).to.changeEtherBalance(thief, 1000);
      expect((await failureOf(sendAsWallet(vault, "withdrawTo", haven, 100))).message).to.match(/enough funds/);
    });

    it("loses what `withdraw` pays, and nothing that `withdrawTo` and `withdrawTokenTo` pay", async () => {
      await network.provider.send("hardhat_setBalance", [wallet.address, ethers.toQuantity(WeiPerEther)]);
      await expect(sendAsWallet(vault, "withdrawTo", haven, 60)).to.changeEtherBalances([haven, thief], [60, 0]);
      await sendAsWallet(vault, "withdrawTokenTo", token, haven, 60);
      await sendAsWallet(vault, "withdrawToken", token, 40);
      await expect(sweeper.sweep(token)).to.changeTokenBalance(token, thief, 40);
      expect(await token.balanceOf(haven)).to.equal(60);

      const before = await ethers.provider.getBalance(thief);
      await sendAsWallet(vault, "withdraw", 40);
      expect(await ethers.provider.getBalance(thief)).to.be.above(before + 40n);
    });
  });

  describe("in DelegatedVault", () => {
    it("keeps its delegate against the key alone, and gets out through it", async () => {
      await deposit(await ethers.deployContract("DelegatedVault", [authenticator]));
      await sendAsWallet(vault, "setDelegate", sponsor);
      await reverts(vault.removeDelegate(), "TwoFactorApprovalMissing");
      await reverts(vault.setDelegate(ZeroAddress), "TwoFactorApprovalMissing");
      await steal();

      const withdrawal = callOf(sponsor, vault, "withdrawFor", wallet, haven, 50);
      await expect(sponsor.sendTransaction(await approvedByWallet(withdrawal))).to.changeEtherBalance(haven, 50);
      await expect(sponsor.sendTransaction(await announceAndWait(withdrawal))).to.changeEtherBalance(haven, 50);
    });
  });

  describe("in SponsoredVault", () => {
    let order;

    beforeEach(async () => {
      await deposit(await ethers.deployContract("SponsoredVault", [authenticator]));
      await steal();
      const deadline = (await time.latest()) + time.duration.days(21);
      order = { wallet: wallet.address, token: ZeroAddress, to: haven.address, amount: 40, deadline };
    });

    const sign = (fields, { signer = wallet, ...domain } = {}) =>
      signer.signTypedData(
        { name: "SignedOrders", chainId, verifyingContract: vault.target, ...domain },
        WITHDRAWAL_TYPES,
        fields,
      );
    const withdrawal = async (fields, signature = sign(fields)) =>
      callOf(sponsor, vault, "withdrawSigned", fields, await signature);
    const sendApproved = async (call) => sponsor.sendTransaction(await approvedByWallet(await call));

    it("gets ETH and tokens out at a sponsor's expense", async () => {
      await expect(sendApproved(withdrawal(order))).to.changeEtherBalances([haven, thief], [40, 0]);
      await expect(sendApproved(withdrawal({ ...order, token: token.target }))).to.changeTokenBalance(token, haven, 40);
      expect([await vault.balanceOf(wallet), await vault.tokenBalanceOf(token, wallet)]).to.eql([60n, 60n]);
    });

    it("escapes at a sponsor's expense", async () => {
      const escape = await announceAndWait(await withdrawal(order));
      await expect(sponsor.sendTransaction(escape)).to.changeEtherBalance(haven, 40);
    });

    it("pays nothing for the key alone, or with the sender's own second factor", async () => {
      const theft = { ...(await withdrawal({ ...order, to: thief.address })), from: thief.address };
      await reverts(send(theft), "TwoFactorApprovalMissing");
      await reverts(send(await approve(theft)), "TwoFactorUntrustedSigner");
    });

    it("pays nothing for the second factor alone: every field must be as the wallet signed it", async () => {
      const changes = { token: token.target, to: thief.address, amount: 41, deadline: order.deadline + 1 };
      const signatures = [
        ...Object.entries(changes).map(([field, value]) => sign({ ...order, [field]: value })),
        ...[{ signer: sponsor }, { chainId: 1 }, { verifyingContract: token.target }].map((how) => sign(order, how)),
      ];
      for (const signature of signatures) {
        await reverts(sendApproved(withdrawal(order, signature)), "OrderNotSignedBy").withArgs(wallet);
      }
    });

    it("pays an order once, and until its deadline", async () => {
      await time.setNextBlockTimestamp(order.deadline);
      const approvedForLong = async (call) => approve(call, { primaryWallet: wallet.address, deadline: 2 ** 40 });
      await sponsor.sendTransaction(await approvedForLong(await withdrawal(order)));
      await reverts(sendApproved(withdrawal(order)), "OrderExpired").withArgs(order.deadline);

      const next = { ...order, deadline: order.deadline + 100 };
      await sendApproved(withdrawal(next));
      await reverts(sendApproved(withdrawal(next)), "OrderSpent");
    });

    it("burns nothing, and lets no token re-enter", async () => {
      await reverts(sendApproved(withdrawal({ ...order, to: ZeroAddress })), "VaultInvalidRecipient");
      const callback = await ethers.deployContract("CallbackToken");
      await callback.setCallback((await withdrawal(order)).data);
      await reverts(vault.connect(sponsor).depositToken(callback, 1), "ReentrancyGuardReentrantCall");
    });
  });

  describe("with SponsoredAccount, and a vault of release 0.1.0", () => {
    let account, deadline;

    beforeEach(async () => {
      await deposit(await deployReleased("Vault", authenticator));
      await steal();
      account = await ethers.deployContract("SponsoredAccount");
      deadline = (await time.latest()) + time.duration.days(21);
    });

    const asCall = ({ to, value = 0n, data = "0x" }) => ({ target: to, value, data });
    const sponsored = (...calls) =>
      sponsoredTransaction(wallet, { chainId, code: account.target, calls: calls.map(asCall), deadline });
    const sendSponsored = async (...calls) => sponsor.sendTransaction({ ...(await sponsored(...calls)), value: 0 });
    const approved = (...call) => approve(callOf(wallet, ...call));

    it("passes on what `withdraw` pays, before the thief can take it", async () => {
      const rescue = sendSponsored(await approved(vault, "withdraw", 100), { to: haven.address, value: 100n });
      await expect(rescue).to.changeEtherBalances([haven, thief, wallet], [100, 0, 0]);
    });

    it("escapes", async () => {
      const escape = await announceAndWait(callOf(wallet, vault, "withdrawToken", token, 100));
      await sendSponsored(escape, callOf(wallet, token, "transfer", haven, 100));
      expect(await token.balanceOf(haven)).to.equal(100);
    });

    it("replaces its recovery wallet", async () => {
      await sendSponsored(
        await approved(authenticator, "removeRecoveryWallet"),
        await approved(authenticator, "setRecoveryWallet", haven),
      );
      expect(await authenticator.getRecoveryWallet(wallet)).to.equal(haven);
    });

    it("still needs the second factor, and passes the refusal on", async () => {
      await reverts(sendSponsored(callOf(wallet, vault, "withdraw", 100)), "TwoFactorApprovalMissing");
    });

    it("gives the sponsor the signed calls, once, and nothing else", async () => {
      const transaction = await sponsored({ to: haven.address, value: 5n });
      await expect(sponsor.sendTransaction(transaction)).to.changeEtherBalance(haven, 5);

      const [[call], , signature] = account.interface.decodeFunctionData("execute", transaction.data);
      const signed = call.toObject();
      const execute = (calls, until = deadline) =>
        account.attach(wallet.address).execute(calls, until, signature, { value: 10 });
      await reverts(execute([signed]), "OrderSpent", account);
      await reverts(execute([signed], deadline + 1), "OrderNotSignedBy", account);
      const changed = [{ target: sponsor.address }, { value: 6 }, { data: "0x00" }].map((to) => [{ ...signed, ...to }]);
      for (const calls of [...changed, [], [signed, signed]])
        await reverts(execute(calls), "OrderNotSignedBy", account);
    });
  });
});
