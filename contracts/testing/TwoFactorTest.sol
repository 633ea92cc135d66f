// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {TwoFactorAuthentication} from "../TwoFactorAuthentication.sol";
import {ITwoFactorCheatcodes} from "./ITwoFactorCheatcodes.sol";

/// @title Approvals for tests written in Solidity
/// @notice Inherit this in a test under forge or Hardhat 3, alone or beside forge-std's `Test`. It stands in for the
/// relayer, and the real authenticator checks what it signs.
/// @dev WARNING: the relayer's key is public. Never use this in a deployment script.
abstract contract TwoFactorTest {
    ITwoFactorCheatcodes private constant CHEATS = ITwoFactorCheatcodes(
        address(uint160(uint256(keccak256("hevm cheat code"))))
    );
    uint256 private constant RELAYER_KEY = uint256(keccak256("only2fa test relayer"));

    /// @dev Never, so that a test can move the clock between approving a call and making it.
    uint48 private constant DEADLINE = type(uint48).max;

    address private _testAuthenticator;
    uint64 private _nextTestNonce;

    /// @notice Call `deployTwoFactor` before asking for an approval.
    error TwoFactorNotDeployed();

    /// @dev Deploys the authenticator that later approvals are for. The test owns it.
    function deployTwoFactor() internal returns (address authenticator) {
        address[] memory relayers = new address[](1);
        relayers[0] = CHEATS.addr(RELAYER_KEY);
        authenticator = address(new TwoFactorAuthentication(address(this), relayers));
        _testAuthenticator = authenticator;
    }

    /// @dev Makes `call` as `wallet`, with its approval. A revert is passed on, so `vm.expectRevert` works. It pranks
    /// by itself: within `vm.startPrank`, send the result of `approved` instead.
    function callApproved(address wallet, address target, bytes memory call) internal returns (bytes memory) {
        return callApproved(wallet, target, 0, call);
    }

    /// @dev The same, sending `value` wei of the wallet's.
    function callApproved(
        address wallet,
        address target,
        uint256 value,
        bytes memory call
    ) internal returns (bytes memory) {
        bytes memory data = approved(wallet, wallet, target, value, call);
        CHEATS.prank(wallet);
        // solhint-disable-next-line avoid-low-level-calls
        (bool success, bytes memory result) = target.call{value: value}(data);
        if (success) return result;
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            revert(add(result, 0x20), mload(result))
        }
    }

    /// @dev `call` with the trailer that lets `wallet` send it to `target`, once.
    function approved(address wallet, address target, bytes memory call) internal returns (bytes memory) {
        return approved(wallet, wallet, target, 0, call);
    }

    /// @dev The same for a call that has a value, or that another than the primary wallet sends.
    function approved(
        address primaryWallet,
        address caller,
        address target,
        uint256 value,
        bytes memory call
    ) internal returns (bytes memory) {
        bytes memory proof = approvalProof(primaryWallet, caller, target, value, call);
        return abi.encodePacked(call, proof, uint16(proof.length), "2FA1");
    }

    /// @dev The proof alone, for an approval that travels elsewhere than behind its call.
    function approvalProof(
        address primaryWallet,
        address caller,
        address target,
        uint256 value,
        bytes memory call
    ) internal returns (bytes memory) {
        uint64 nonce = ++_nextTestNonce;
        bytes32 typeHash = keccak256(
            "Approval(address primaryWallet,address caller,address target,uint256 value,bytes data,uint64 nonce,uint48 deadline)"
        );
        bytes32 callHash = keccak256(call);
        bytes32 hash = keccak256(abi.encode(typeHash, primaryWallet, caller, target, value, callHash, nonce, DEADLINE));
        return abi.encodePacked(_signAsTestRelayer(hash), nonce, DEADLINE);
    }

    /// @dev The domain is built here, since a call to the authenticator would use up a test's `vm.expectRevert`.
    function _signAsTestRelayer(bytes32 approvalHash) private view returns (bytes memory) {
        if (_testAuthenticator == address(0)) revert TwoFactorNotDeployed();
        bytes32 domain = keccak256(
            abi.encode(
                keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"),
                keccak256("TwoFactorAuthentication"),
                keccak256("1"),
                block.chainid,
                _testAuthenticator
            )
        );
        bytes32 digest = keccak256(abi.encodePacked(hex"1901", domain, approvalHash));
        (uint8 v, bytes32 r, bytes32 s) = CHEATS.sign(RELAYER_KEY, digest);
        return abi.encodePacked(r, uint256(s) | (uint256(v - 27) << 255)); // The compact form of EIP-2098.
    }
}
