import { expect } from "chai";
import { dataSlice, recoverAddress, Wallet } from "ethers";
import { hashTypedData, parseAbiParameters } from "viem";
import { docExamples } from "../../../scripts/support/doc-examples";
import { signApproval } from "../../../sdk/protocol/sign-approval";
import { splitTrailer } from "../../../sdk/protocol/trailer";

describe("signApproval, on the test vector of docs/reference/protocol.md", () => {
  const vector = JSON.parse(docExamples("reference/protocol.md").get("vector.json"));
  const { chainId, authenticator, approval } = vector;
  const relayer = new Wallet(vector.relayerKey);
  const typed = { ...approval, value: BigInt(approval.value), nonce: BigInt(approval.nonce) };
  const sign = () => signApproval(relayer, { chainId, authenticator }, typed);

  it("gives the documented calldata", async () => {
    expect(await sign()).to.equal(`0x${vector.calldata.join("")}`);
  });

  it("signs the documented digest, which viem computes too", async () => {
    const fields = /^Approval\((.*)\)$/m.exec(docExamples("reference/protocol.md").get("type"))[1];
    const digest = hashTypedData({
      domain: { name: "TwoFactorAuthentication", version: "1", chainId, verifyingContract: authenticator },
      types: { Approval: parseAbiParameters(fields) },
      primaryType: "Approval",
      message: typed,
    });
    expect(digest).to.equal(vector.digest);
    expect(recoverAddress(digest, dataSlice(splitTrailer(await sign()).proof, 0, 64))).to.equal(relayer.address);
  });
});
