// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ITwoFactorErrors} from "../interfaces/ITwoFactorErrors.sol";
import {ApprovalTrailer} from "../libraries/ApprovalTrailer.sol";

// The struct is never stored, and its order is the calldata's.
// solhint-disable gas-struct-packing

/// @title The transaction that a Safe shows its guard
/// @notice Reads the arguments of `checkTransaction` as one value, since eleven leave no room on the stack to use them.
library SafeExecution {
    /// @dev The arguments, in their order, without the last: who executes makes no difference to an approval.
    struct Arguments {
        address to;
        uint256 value;
        bytes data;
        uint8 operation;
        uint256 safeTxGas;
        uint256 baseGas;
        uint256 gasPrice;
        address gasToken;
        address refundReceiver;
        bytes signatures;
    }

    /// @dev The call that a relayer approves. No contract has such a function: the call is only ever hashed.
    bytes4 internal constant SELECTOR = bytes4(
        keccak256("safeTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,uint256)")
    );

    /// @dev Where the encoding puts `data`: after the ten arguments' words.
    uint256 private constant DATA_OFFSET = 10 * 32;

    /// @dev Only within `checkTransaction`.
    function arguments() internal pure returns (Arguments calldata args) {
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            args := 4 // What follows the selector is laid out as a struct of the same fields would be.
        }
    }

    /// @dev What follows the owners' signatures. The approver is the zero address if they end in no trailer.
    function approval(Arguments calldata args) internal pure returns (address approver, bytes calldata proof) {
        bytes calldata rest = args.signatures;
        if (rest.length < 4 || bytes4(rest[rest.length - 4:]) != "2FA1") return (address(0), rest[:0]);
        (rest, proof) = ApprovalTrailer.split(rest);
        if (rest.length < 20) revert ITwoFactorErrors.TwoFactorApprovalMalformed();
        approver = address(bytes20(rest[rest.length - 20:]));
    }

    /// @dev The hash of the ABI-encoded `safeTransaction(…)`. It is encoded in parts, again for the stack's sake.
    function callHash(Arguments calldata args, uint256 nonce) internal pure returns (bytes32) {
        bytes calldata data = args.data;
        bytes memory first = abi.encode(args.to, args.value, DATA_OFFSET, args.operation, args.safeTxGas);
        bytes memory rest = abi.encode(args.baseGas, args.gasPrice, args.gasToken, args.refundReceiver, nonce);
        bytes memory padding = new bytes((32 - (data.length % 32)) % 32);
        return keccak256(abi.encodePacked(SELECTOR, first, rest, data.length, data, padding));
    }
}
