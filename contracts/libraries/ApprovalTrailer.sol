// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ITwoFactorAuthentication} from "../interfaces/ITwoFactorAuthentication.sol";
import {ITwoFactorBase} from "../interfaces/ITwoFactorBase.sol";
import {ITwoFactorErrors} from "../interfaces/ITwoFactorErrors.sol";

// solhint-disable no-inline-assembly

/// @title The framing of approved calldata
/// @notice Finds the approval at the end of a call, and has the authenticator spend it.
/// @dev `calldata = call | proof | proofLength (uint16) | "2FA1"`. What a proof holds is the authenticator's business.
/// Every protected call pays for this code, hence the assembly. The tests compare it with plain Solidity.
library ApprovalTrailer {
    /// @dev "2FA1" in ASCII.
    uint256 private constant MARKER = 0x32464131;

    /// @dev The length field and the marker.
    uint256 private constant FOOTER_SIZE = 6;

    /// @dev Has `authenticator` spend the approval at the end of `data`. Reverts unless it answers true.
    function spend(address authenticator, address primaryWallet, address sender, bytes calldata data) internal {
        (bytes calldata approvedCall, bytes calldata proof) = split(data);
        bytes32 callHash;
        assembly ("memory-safe") {
            let scratch := mload(0x40) // keccak256(approvedCall), without allocating the copy.
            calldatacopy(scratch, approvedCall.offset, approvedCall.length)
            callHash := keccak256(scratch, approvedCall.length)
        }
        if (!_verifySignature(authenticator, primaryWallet, sender, callHash, proof)) {
            revert ITwoFactorBase.TwoFactorInvalidAuthenticator(authenticator);
        }
    }

    /// @dev Splits approved calldata into the call and its proof. Reverts if there is no well-formed trailer.
    function split(bytes calldata data) internal pure returns (bytes calldata approvedCall, bytes calldata proof) {
        if (data.length < FOOTER_SIZE) revert ITwoFactorErrors.TwoFactorApprovalMissing();

        uint256 proofEnd;
        uint256 footer;
        assembly ("memory-safe") {
            proofEnd := sub(data.length, FOOTER_SIZE)
            footer := shr(208, calldataload(add(data.offset, proofEnd))) // The six bytes that start there.
        }
        if (uint32(footer) != MARKER) revert ITwoFactorErrors.TwoFactorApprovalMissing();
        uint256 proofLength = footer >> 32;
        if (proofLength > proofEnd) revert ITwoFactorErrors.TwoFactorApprovalMalformed();

        // Two slices, whose bounds were checked above.
        assembly ("memory-safe") {
            approvedCall.offset := data.offset
            approvedCall.length := sub(proofEnd, proofLength)
            proof.offset := add(data.offset, approvedCall.length)
            proof.length := proofLength
        }
    }

    /// @dev Whether `authenticator.verifySignature(primaryWallet, sender, msg.value, callHash, proof)` returns true.
    function _verifySignature(
        address authenticator,
        address primaryWallet,
        address sender,
        bytes32 callHash,
        bytes calldata proof
    ) private returns (bool confirmed) {
        bytes4 selector = ITwoFactorAuthentication.verifySignature.selector;
        assembly ("memory-safe") {
            let input := mload(0x40) // Free memory, used as scratch space.
            mstore(input, selector)
            mstore(add(input, 0x04), shr(96, shl(96, primaryWallet))) // An address's upper bits may be dirty.
            mstore(add(input, 0x24), shr(96, shl(96, sender)))
            mstore(add(input, 0x44), callvalue())
            mstore(add(input, 0x64), callHash)
            mstore(add(input, 0x84), 0xa0) // The proof starts after the five arguments.
            mstore(add(input, 0xa4), proof.length)
            calldatacopy(add(input, 0xc4), proof.offset, proof.length)
            mstore(add(add(input, 0xc4), proof.length), 0) // Zeros pad it to whole words.
            let size := add(0xc4, and(add(proof.length, 31), not(31)))

            if iszero(call(gas(), authenticator, 0, input, size, 0, 0x20)) {
                returndatacopy(input, 0, returndatasize()) // Pass the authenticator's reason on.
                revert(input, returndatasize())
            }
            confirmed := and(gt(returndatasize(), 31), eq(mload(0), 1)) // An address without code returns nothing.
        }
    }
}
