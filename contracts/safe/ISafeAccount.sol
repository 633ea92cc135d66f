// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title What the guard reads from a Safe
/// @notice The same in Safe 1.3.0, 1.4.1 and 1.5.0.
interface ISafeAccount {
    /// @notice The nonce of the next transaction. A Safe raises it before it asks its guard.
    function nonce() external view returns (uint256);

    /// @notice `length` words of the Safe's storage, from slot `offset` on.
    function getStorageAt(uint256 offset, uint256 length) external view returns (bytes memory);
}
