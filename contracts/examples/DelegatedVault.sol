// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Vault} from "./Vault.sol";

/// @title A vault where a delegate sends for the primary wallet
/// @notice A wallet can stay offline while its delegate, a hot key say, sends the withdrawals and pays their gas.
/// Each one still takes the wallet's second factor.
contract DelegatedVault is Vault {
    mapping(address wallet => address) private _delegates;

    /// @notice `delegate` (zero: nobody) sends for `wallet` from now on.
    event DelegateChanged(address indexed wallet, address indexed delegate);

    /// @notice `caller` is not the delegate of `wallet`.
    error VaultNotDelegate(address wallet, address caller);

    /// @dev The first factor, which `only2FA` does not check.
    modifier onlyDelegateOf(address wallet) {
        if (msg.sender != _delegates[wallet]) revert VaultNotDelegate(wallet, msg.sender);
        _;
    }

    constructor(address authenticator) Vault(authenticator) {}

    /// @notice Lets `delegate` send withdrawals for the sender, in place of any earlier delegate.
    function setDelegate(address delegate) external only2FA(msg.sender) {
        _setDelegate(delegate);
    }

    /// @notice Dismisses the sender's delegate.
    /// @dev Protected, since the delegate is the way out of a wallet that a thief keeps empty of gas. There is never a
    /// hurry: a delegate can move nothing without the second factor.
    function removeDelegate() external only2FA(msg.sender) {
        _setDelegate(address(0));
    }

    /// @notice Pays `recipient` from the ETH of `wallet`. The approval names the delegate as its `caller`.
    function withdrawFor(
        address wallet,
        address payable recipient,
        uint256 amount
    ) external onlyDelegateOf(wallet) validRecipient(recipient) only2FA(wallet) {
        _withdraw(wallet, recipient, amount);
    }

    /// @notice Pays `recipient` from the `token` of `wallet`.
    function withdrawTokenFor(
        address wallet,
        IERC20 token,
        address recipient,
        uint256 amount
    ) external nonReentrant onlyDelegateOf(wallet) validRecipient(recipient) only2FA(wallet) {
        _withdrawToken(token, wallet, recipient, amount);
    }

    /// @notice The delegate of `wallet`, or the zero address if it has none.
    function delegateOf(address wallet) external view returns (address) {
        return _delegates[wallet];
    }

    function _setDelegate(address delegate) private {
        _delegates[msg.sender] = delegate;
        emit DelegateChanged(msg.sender, delegate);
    }
}
