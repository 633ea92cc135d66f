// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";

/// @title A first factor for a wallet that has no gas
/// @notice The wallet signs an EIP-712 order, and anyone sends it. Each order runs once.
/// @dev Made for a key that a thief holds too. There is no running nonce, which he could move on, so sign another
/// deadline to order the same again. Only ECDSA counts, since he can choose the wallet's ERC-1271 answers (EIP-7702).
///
/// The domain is built here because OpenZeppelin's `EIP712` needs the Cancun EVM.
abstract contract SignedOrders {
    bytes32 private constant DOMAIN_TYPEHASH = keccak256(
        "EIP712Domain(string name,uint256 chainId,address verifyingContract)"
    );

    mapping(bytes32 digest => bool) private _spent;

    /// @notice The order was valid until `deadline`.
    error OrderExpired(uint256 deadline);

    /// @notice `wallet` did not sign this very order.
    error OrderNotSignedBy(address wallet);

    /// @notice The order has run already.
    error OrderSpent();

    /// @dev `orderHash` is the order's EIP-712 struct hash, which must cover `deadline`.
    function _spendOrder(address wallet, bytes32 orderHash, uint256 deadline, bytes calldata signature) internal {
        if (block.timestamp > deadline) revert OrderExpired(deadline);

        bytes32 domain = keccak256(abi.encode(DOMAIN_TYPEHASH, keccak256("SignedOrders"), block.chainid, this));
        bytes32 digest = keccak256(abi.encodePacked(hex"1901", domain, orderHash));
        if (ECDSA.recover(digest, signature) != wallet) revert OrderNotSignedBy(wallet);

        if (_spent[digest]) revert OrderSpent();
        _spent[digest] = true;
    }
}
