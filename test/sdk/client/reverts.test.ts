import { expect } from "chai";
import { Interface } from "ethers";
import hre from "hardhat";
import { explainError, TwoFactorError } from "../../../sdk/client";
import { approvalErrorOf, revertDataOf } from "../../../sdk/client/reverts";

describe("reading reverts", () => {
  it("knows each approval error of the compiled authenticator", async () => {
    const authenticator = new Interface((await hre.artifacts.readArtifact("TwoFactorAuthentication")).abi);
    const codeOf = (name, ...args) => approvalErrorOf({ data: authenticator.encodeErrorResult(name, args) })?.code;
    expect(codeOf("TwoFactorApprovalMissing")).to.equal("approval_missing");
    expect(codeOf("TwoFactorApprovalMalformed")).to.equal("approval_malformed");
    expect(codeOf("TwoFactorApprovalExpired", 1)).to.equal("approval_expired");
    expect(codeOf("TwoFactorApprovalUsed", 1)).to.equal("approval_used");
    expect(codeOf("TwoFactorUntrustedSigner", hre.ethers.ZeroAddress)).to.equal("untrusted_signer");
    expect(codeOf("OwnableInvalidOwner", hre.ethers.ZeroAddress)).to.equal(undefined);
  });

  it("finds revert data however it is wrapped", () => {
    const data = "0x12345678";
    for (const error of [
      { code: 3, data },
      { code: -32015, data: `Reverted ${data}` },
      { code: -32603, data: { message: "reverted", data } },
      { code: -32603, data: { originalError: { data } } },
      { data: "0x", info: { error: { data } } },
      new Error("outer", { cause: new Error("inner", { cause: { data } }) }),
    ]) {
      expect(revertDataOf(error), JSON.stringify(error)).to.equal(data);
    }
  });

  it("tells a bare revert from a failure of the node", () => {
    const circular = new Error("timeout");
    circular.cause = circular;
    expect(revertDataOf({ code: -32000, message: "execution reverted" })).to.equal("0x");
    expect(revertDataOf({ message: "insufficient funds", transaction: { data: "0x1234" } })).to.equal(undefined);
    expect(revertDataOf(circular)).to.equal(undefined);
  });

  it("explains failures in plain words", () => {
    const abi = new Interface(["error InsufficientBalance(uint256 requested, uint256)", "error ERC20TokenPaused()"]);
    const explain = (name, ...args) => explainError({ data: abi.encodeErrorResult(name, args) }, abi);
    expect(explain("InsufficientBalance", 5, 1)).to.equal("Insufficient balance (requested: 5, 1).");
    expect(explain("ERC20TokenPaused")).to.equal("ERC20 token paused.");
    expect(explain("Error(string)", "Too early")).to.equal("Too early");
    expect(explain("Panic(uint256)", 0x12)).to.equal("The contract failed: Panic due to DIVIDE_BY_ZERO(18).");
    expect(explainError({ data: "0xdeadbeef" })).to.equal("The contract refused the call with error 0xdeadbeef.");
    expect(explainError({ data: "0x08c379a0ff" })).to.equal("The contract refused the call with error 0x08c379a0.");
    expect(explainError({ data: "0x" })).to.equal("The contract refused the call.");
    expect(explainError({ cause: new TwoFactorError("cancelled", "Cancelled.") })).to.equal("Cancelled.");
    expect(explainError(new Error("Offline"))).to.equal("Offline");
    expect(explainError(undefined)).to.equal("undefined");
  });
});
