// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {ReentrancyGuard} from "@openzeppelin/contracts/utils/ReentrancyGuard.sol";
import {TwoFactorBase} from "../TwoFactorBase.sol";

/// @title A vault for ETH and ERC-20 tokens
/// @notice Depositing takes a wallet's key. Withdrawing takes its key and its second factor.
/// @dev Tokens that charge a transfer fee are credited with what arrives. Rebasing tokens are not supported.
contract Vault is TwoFactorBase, ReentrancyGuard {
    using SafeERC20 for IERC20;

    mapping(address wallet => uint256) private _balances;
    mapping(IERC20 token => mapping(address wallet => uint256)) private _tokenBalances;

    /// @notice `wallet` paid in `amount` wei.
    event Deposited(address indexed wallet, uint256 amount);

    /// @notice `amount` wei left the balance of `wallet`.
    event Withdrawn(address indexed wallet, uint256 amount);

    /// @notice `amount` of `token` arrived from `wallet`.
    event TokenDeposited(address indexed wallet, IERC20 indexed token, uint256 amount);

    /// @notice `amount` of `token` left the balance of `wallet`.
    event TokenWithdrawn(address indexed wallet, IERC20 indexed token, uint256 amount);

    /// @notice A withdrawal is larger than the wallet's balance.
    error VaultInsufficientBalance(uint256 balance, uint256 needed);

    /// @notice What is paid to the zero address, or to the vault itself, would be lost.
    error VaultInvalidRecipient(address recipient);

    /// @dev Goes before `only2FA`, so that a client learns of a hopeless call before it asks for a code.
    modifier validRecipient(address recipient) {
        _checkRecipient(recipient);
        _;
    }

    constructor(address authenticator) TwoFactorBase(authenticator) {}

    /// @notice Credits the sender with the ETH sent.
    function deposit() external payable {
        _balances[msg.sender] += msg.value;
        emit Deposited(msg.sender, msg.value);
    }

    /// @notice Pays the sender `amount` of its ETH.
    function withdraw(uint256 amount) external only2FA(msg.sender) {
        _withdraw(msg.sender, payable(msg.sender), amount);
    }

    /// @notice Pays `to` from the sender's ETH. After a theft, what is paid to the sender is the thief's to take.
    function withdrawTo(address to, uint256 amount) external validRecipient(to) only2FA(msg.sender) {
        _withdraw(msg.sender, payable(to), amount);
    }

    /// @notice Takes `amount` of `token` from the sender, who has allowed the vault to.
    /// @dev Not reentrant: a token with hooks could otherwise have one transfer counted twice.
    function depositToken(IERC20 token, uint256 amount) external nonReentrant {
        uint256 held = token.balanceOf(address(this));
        token.safeTransferFrom(msg.sender, address(this), amount);
        uint256 received = token.balanceOf(address(this)) - held;
        _tokenBalances[token][msg.sender] += received;
        emit TokenDeposited(msg.sender, token, received);
    }

    /// @notice Pays the sender `amount` of its `token`.
    function withdrawToken(IERC20 token, uint256 amount) external nonReentrant only2FA(msg.sender) {
        _withdrawToken(token, msg.sender, msg.sender, amount);
    }

    /// @notice Pays `to` from the sender's `token`.
    function withdrawTokenTo(
        IERC20 token,
        address to,
        uint256 amount
    ) external nonReentrant validRecipient(to) only2FA(msg.sender) {
        _withdrawToken(token, msg.sender, to, amount);
    }

    /// @notice The wei that `wallet` has in the vault.
    function balanceOf(address wallet) external view returns (uint256) {
        return _balances[wallet];
    }

    /// @notice The amount of `token` that `wallet` has in the vault.
    function tokenBalanceOf(IERC20 token, address wallet) external view returns (uint256) {
        return _tokenBalances[token][wallet];
    }

    function _withdraw(address wallet, address payable recipient, uint256 amount) internal {
        _balances[wallet] = _debit(_balances[wallet], amount);
        emit Withdrawn(wallet, amount);
        Address.sendValue(recipient, amount);
    }

    /// @dev For `nonReentrant` functions only, or a withdrawal could falsify what `depositToken` measures.
    function _withdrawToken(IERC20 token, address wallet, address recipient, uint256 amount) internal {
        _tokenBalances[token][wallet] = _debit(_tokenBalances[token][wallet], amount);
        emit TokenWithdrawn(wallet, token, amount);
        token.safeTransfer(recipient, amount);
    }

    function _checkRecipient(address recipient) internal view {
        if (recipient == address(0) || recipient == address(this)) revert VaultInvalidRecipient(recipient);
    }

    function _debit(uint256 balance, uint256 amount) private pure returns (uint256) {
        if (amount > balance) revert VaultInsufficientBalance(balance, amount);
        return balance - amount;
    }
}
