// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title The cheatcodes that `TwoFactorTest` uses
/// @notice Declared here, so that the helper needs no forge-std and clashes with no version of it.
interface ITwoFactorCheatcodes {
    /// @notice Makes `sender` the `msg.sender` of the next call.
    function prank(address sender) external;

    /// @notice The address of `privateKey`.
    function addr(uint256 privateKey) external pure returns (address);

    /// @notice Signs `digest`, with a low `s`.
    function sign(uint256 privateKey, bytes32 digest) external pure returns (uint8 v, bytes32 r, bytes32 s);
}
