// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC1271} from "@openzeppelin/contracts/interfaces/IERC1271.sol";
import {ERC1155Holder} from "@openzeppelin/contracts/token/ERC1155/utils/ERC1155Holder.sol";
import {IERC721Receiver} from "@openzeppelin/contracts/token/ERC721/IERC721Receiver.sol";
import {ERC721Holder} from "@openzeppelin/contracts/token/ERC721/utils/ERC721Holder.sol";
import {ITwoFactorSafeGuard} from "./ITwoFactorSafeGuard.sol";
import {SafeMessages} from "./SafeMessages.sol";

// solhint-disable no-empty-blocks

/// @title The fallback handler of a guarded Safe
/// @notice Receives tokens, and vouches only for messages that a guarded transaction approved. Safe's usual handler
/// accepts the owners' signatures alone, which would let a thief sign a permit without meeting the guard.
/// @dev Its guard deploys it. A Safe passes on anyone's call as its own, so nothing here may change state.
contract TwoFactorSafeHandler is IERC1271, ERC721Holder, ERC1155Holder {
    /// @dev The selector of `isValidSignature(bytes,bytes)`.
    bytes4 private constant LEGACY_VALID = 0x20c13b0b;
    bytes4 private constant INVALID = 0xffffffff;

    ITwoFactorSafeGuard private immutable GUARD = ITwoFactorSafeGuard(msg.sender);

    /// @notice ERC-1271. The signature is ignored: the owners signed the transaction that approved `hash`.
    function isValidSignature(bytes32 hash, bytes calldata) external view returns (bytes4) {
        return GUARD.isMessageApproved(msg.sender, hash) ? IERC1271.isValidSignature.selector : INVALID;
    }

    /// @notice The draft of ERC-1271 with which Safe 1.3.0 and 1.4.1 ask an owner that is a contract.
    function isValidSignature(bytes calldata message, bytes calldata) external view returns (bytes4) {
        return GUARD.isMessageApproved(msg.sender, SafeMessages.hashOf(message)) ? LEGACY_VALID : INVALID;
    }

    /// @notice Accepts ERC-777 tokens.
    function tokensReceived(address, address, address, uint256, bytes calldata, bytes calldata) external pure {}

    /// @notice ERC-165: the Safe receives ERC-721 and ERC-1155 tokens.
    function supportsInterface(bytes4 interfaceId) public view override returns (bool) {
        return interfaceId == type(IERC721Receiver).interfaceId || super.supportsInterface(interfaceId);
    }
}
