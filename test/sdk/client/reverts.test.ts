import { expect } from "chai";
import { Interface } from "ethers";
import hre from "hardhat";
import { explainError, TwoFactorError } from "../../../sdk/client";
import { approvalErrorOf } from "../../../sdk/client/reverts";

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

  it("explains each escape error of the compiled authenticator, with no ABI", async () => {
    const authenticator = new Interface((await hre.artifacts.readArtifact("TwoFactorAuthentication")).abi);
    const explain = (name, ...args) => explainError({ data: authenticator.encodeErrorResult(name, args) });
    const wallet = hre.ethers.ZeroAddress;
    expect(explain("TwoFactorEscapeNotReady", 86_400)).to.equal(
      "The escape is not ready until Fri, 02 Jan 1970 00:00:00 GMT.",
    );
    expect(explain("TwoFactorEscapeLapsed", 60)).to.contain("lapsed at Thu, 01 Jan 1970 00:01:00 GMT");
    expect(explain("TwoFactorNotRecoveryWallet", wallet, wallet)).to.contain("Only this wallet's recovery wallet");
    expect(explain("TwoFactorNoRecoveryWallet", wallet)).to.equal("This wallet has no recovery wallet.");
    expect(explain("TwoFactorInvalidEscapeTarget", wallet)).to.contain("cannot be announced");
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
