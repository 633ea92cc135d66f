// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {ITwoFactorErrors} from "../interfaces/ITwoFactorErrors.sol";

// solhint-disable no-inline-assembly

/// @title The proof that `TwoFactorAuthentication` reads
/// @notice Reads a proof's nonce and deadline, and recovers its signer.
/// @dev `proof = r (32) | vs (32) | nonce (uint64) | deadline (uint48)`, where `r | vs` is an EIP-2098 signature.
/// Every protected call pays for this code, hence the assembly. The tests compare it with plain Solidity.
library ApprovalProof {
    uint256 private constant SIZE = 78;

    /// @dev Reverts unless `proof` has the right size.
    function nonceAndDeadline(bytes calldata proof) internal pure returns (uint64 nonce, uint48 deadline) {
        if (proof.length != SIZE) revert ITwoFactorErrors.TwoFactorApprovalMalformed();
        assembly ("memory-safe") {
            nonce := shr(192, calldataload(add(proof.offset, 64))) // The eight bytes that start there.
            deadline := shr(208, calldataload(add(proof.offset, 72))) // The six bytes that start there.
        }
    }

    /// @dev Who signed the EIP-712 struct, or the zero address if the signature is invalid. The size of `proof` must
    /// have been checked, by `nonceAndDeadline`.
    function signer(
        bytes calldata proof,
        bytes32 domainSeparator,
        bytes32 structHash
    ) internal pure returns (address recovered) {
        bytes32 digest;
        bytes32 r;
        bytes32 vs;
        assembly ("memory-safe") {
            // digest = keccak256(0x1901 | domainSeparator | structHash), in free memory.
            let scratch := mload(0x40)
            mstore(scratch, hex"1901")
            mstore(add(scratch, 0x02), domainSeparator)
            mstore(add(scratch, 0x22), structHash)
            digest := keccak256(scratch, 0x42)

            r := calldataload(proof.offset)
            vs := calldataload(add(proof.offset, 32))
        }
        (recovered, , ) = ECDSA.tryRecover(digest, r, vs);
    }
}
