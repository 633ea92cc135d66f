// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {SignedOrders} from "./SignedOrders.sol";

/// @title EIP-7702 code with which a swept wallet makes calls at another's expense
/// @notice One transaction from a sponsor sets this code on the wallet, in place of the thief's, and runs the calls that
/// the wallet signed. They come from the wallet, so this serves any contract: `setRecoveryWallet`, an escape, or a
/// `withdraw` that pays the wallet, followed by a transfer. The sponsor gains no power over the wallet.
/// @dev WARNING: a thief who sees the transaction pending can void its authorization, or send the approved call himself
/// and keep what it pays to the wallet. Send it privately, and prefer calls that name their recipient.
///
/// WARNING: spent orders are kept in the wallet's storage, where a thief's code can mark one that he foresees. Put
/// something random into each, such as a call of the identity precompile.
///
/// The code stays until the key sets another. It accepts ETH, but no `safeTransferFrom` of an NFT.
contract SponsoredAccount is SignedOrders {
    struct Call {
        address target;
        uint256 value;
        bytes data;
    }

    bytes32 private constant CALL_TYPEHASH = keccak256("Call(address target,uint256 value,bytes data)");
    bytes32 private constant BATCH_TYPEHASH = keccak256(
        "Batch(Call[] calls,uint256 deadline)Call(address target,uint256 value,bytes data)"
    );

    /// @notice Accepts what a call pays to the wallet.
    receive() external payable {}

    /// @notice Makes all of `calls` or none. The sponsor sends along whatever value they need.
    /// @param signature The wallet's, of the `Batch`, with the wallet itself as the verifying contract.
    function execute(Call[] calldata calls, uint256 deadline, bytes calldata signature) external payable {
        _spendOrder(address(this), keccak256(abi.encode(BATCH_TYPEHASH, _hash(calls), deadline)), deadline, signature);
        for (uint256 i = 0; i < calls.length; ++i) {
            // solhint-disable-next-line avoid-low-level-calls
            (bool success, bytes memory result) = calls[i].target.call{value: calls[i].value}(calls[i].data);
            Address.verifyCallResult(success, result);
        }
    }

    function _hash(Call[] calldata calls) private pure returns (bytes32) {
        bytes32[] memory hashes = new bytes32[](calls.length);
        for (uint256 i = 0; i < calls.length; ++i) {
            hashes[i] = keccak256(abi.encode(CALL_TYPEHASH, calls[i].target, calls[i].value, keccak256(calls[i].data)));
        }
        return keccak256(abi.encodePacked(hashes));
    }
}
