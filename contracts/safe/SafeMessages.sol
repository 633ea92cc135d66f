// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Messages as Safe's contracts pass them
/// @notice `SignMessageLib` and the older `isValidSignature` take bytes, where ERC-1271 takes a hash.
library SafeMessages {
    /// @dev Safe passes an ERC-1271 hash as a message of 32 bytes. Any other message stands for its hash.
    function hashOf(bytes memory message) internal pure returns (bytes32) {
        return message.length == 32 ? bytes32(message) : keccak256(message);
    }
}
