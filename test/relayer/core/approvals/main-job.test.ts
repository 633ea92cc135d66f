import { expect } from "chai";
import hre from "hardhat";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";

describe("the main job", () => {
  const relayer = useRelayer();

  it("lets a TOTP code approve one withdrawal, once", async () => {
    const alice = await (await relayer.walletUser()).enrolTotp();
    const vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], alice.wallet);
    await vault.deposit({ value: 100n });
    await expect(vault.withdraw(40n)).to.be.revertedWithCustomError(vault, "TwoFactorApprovalMissing");

    const code = alice.nextCode();
    const calls = [{ to: vault.target, data: vault.interface.encodeFunctionData("withdraw", [40n]) }];
    const [{ data, nonce }] = bodyOf(await alice.approve(code, { calls }), 201).approvals;
    const send = () => alice.wallet.sendTransaction({ to: vault.target, data });

    await expect(send()).to.emit(relayer.authenticator, "ApprovalUsed").withArgs(alice.wallet.address, nonce);
    expect(await vault.balanceOf(alice.wallet)).to.equal(60n);
    await expect(send()).to.be.revertedWithCustomError(vault, "TwoFactorApprovalUsed");
    expect(expectProblem(await alice.approve(code, { calls }), 403, "invalid_code").detail).to.match(/has been used/);
  });
});
