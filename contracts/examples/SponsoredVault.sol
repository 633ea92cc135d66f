// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SignedOrders} from "./SignedOrders.sol";
import {Vault} from "./Vault.sol";

/// @title A vault where anyone can pay a withdrawal's gas
/// @notice A thief can sweep a stolen wallet of everything that reaches it, gas included. Here the wallet only signs,
/// another account sends, and nothing has to be arranged before the theft. It still takes the second factor.
contract SponsoredVault is Vault, SignedOrders {
    /// @dev `token` is zero for ETH. For an escape, `deadline` must outlast the delay.
    struct Withdrawal {
        address wallet;
        IERC20 token;
        address to;
        uint256 amount;
        uint256 deadline;
    }

    bytes32 private constant WITHDRAWAL_TYPEHASH = keccak256(
        "Withdrawal(address wallet,address token,address to,uint256 amount,uint256 deadline)"
    );

    constructor(address authenticator) Vault(authenticator) {}

    /// @notice Pays a withdrawal that its wallet signed. The approval, or the escape, names the sender as its `caller`.
    function withdrawSigned(Withdrawal calldata order, bytes calldata signature) external nonReentrant {
        // The first factor comes first, so that a client learns of a hopeless call before it asks for a code.
        _spendOrder(order.wallet, keccak256(abi.encode(WITHDRAWAL_TYPEHASH, order)), order.deadline, signature);
        _checkRecipient(order.to);
        _check2FA(order.wallet);

        if (address(order.token) == address(0)) _withdraw(order.wallet, payable(order.to), order.amount);
        else _withdrawToken(order.token, order.wallet, order.to, order.amount);
    }
}
