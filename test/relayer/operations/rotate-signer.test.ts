import { expect } from "chai";
import hre from "hardhat";
import { writeFileSync } from "node:fs";
import { bodyOf } from "../../support/http";
import { eventually, install, keepDoing, on } from "../../support/installation";

describe("the procedure for a new signing key", () => {
  let site;
  before(async () => (site = await install()));
  after(() => site.remove());

  it("leaves no moment at which an approval is refused or fails on chain", async () => {
    const { authenticator, signer: oldSigner } = site.relayer;
    const vault = await hre.ethers.deployContract("Vault", [authenticator]);
    const calls = [{ to: vault.target, data: vault.interface.encodeFunctionData("withdraw", [1n]) }];
    async function approvedWithdrawal(instance) {
      const user = await (await instance.walletUser()).enrolTotp();
      await vault.connect(user.wallet).deposit({ value: 1n });
      const [{ data }] = bodyOf(await on(instance, user).approve(user.backupCodes[0], { calls }), 201).approvals;
      return () => user.wallet.sendTransaction({ to: vault.target, data });
    }

    // A load balancer: an instance is taken out, and finishes its work, before it is stopped.
    const instances = await Promise.all([site.serve(), site.serve()]);
    const withdrawals = (instance) => keepDoing(async () => (await approvedWithdrawal(instance))(), 1);
    const loads = instances.map(withdrawals);
    const [inTime, tooLate] = [await approvedWithdrawal(instances[0]), await approvedWithdrawal(instances[0])];
    try {
      const { key, address } = (await site.run(["keys", "generate"])).result;
      await authenticator.setRelayer(address);
      writeFileSync(site.keyFile, JSON.stringify({ ...site.keys(), signer: key }));
      for (const index of [0, 1]) {
        expect(await loads[index].stop()).to.be.above(0);
        expect((await instances[index].stop()).code).to.equal(0);
        instances[index] = await site.serve();
        loads[index] = withdrawals(instances[index]);
      }
      const status = (await site.run(["keys", "status"])).result;
      expect(status.instances.map(({ signer }) => signer)).to.deep.equal([address, address]);

      await expect(inTime()).to.emit(authenticator, "ApprovalUsed");
      await authenticator.removeRelayer(oldSigner.address);
      await expect(tooLate())
        .to.be.revertedWithCustomError(vault, "TwoFactorUntrustedSigner")
        .withArgs(oldSigner.address);
      const done = loads.map((load) => load.steps());
      await eventually("both have approved again", () => loads.every((load, index) => load.steps() > done[index] + 1));
    } finally {
      await Promise.all(loads.map((load) => load.stop()));
    }
  });
});
