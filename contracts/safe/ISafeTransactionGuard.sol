// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title What a Safe asks of its guard
/// @notice The same in Safe 1.3.0, 1.4.1 and 1.5.0. The later two accept a guard only if it reports this interface.
interface ISafeTransactionGuard {
    /// @notice Called once the owners' signatures have been checked. Reverting stops the transaction.
    function checkTransaction(
        address to,
        uint256 value,
        bytes memory data,
        uint8 operation,
        uint256 safeTxGas,
        uint256 baseGas,
        uint256 gasPrice,
        address gasToken,
        address refundReceiver,
        bytes memory signatures,
        address executor
    ) external;

    /// @notice Called after the transaction has run.
    function checkAfterExecution(bytes32 safeTxHash, bool success) external;
}
