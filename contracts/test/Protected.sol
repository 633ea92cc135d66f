// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {UUPSUpgradeable} from "@openzeppelin/contracts/proxy/utils/UUPSUpgradeable.sol";
import {TwoFactorBase} from "../TwoFactorBase.sol";
import {TwoFactorBaseUpgradeable} from "../extensions/TwoFactorBaseUpgradeable.sol";
import {TwoFactorGuardedOwner} from "../extensions/TwoFactorGuardedOwner.sol";
import {TwoFactorGuardedOwnerUpgradeable} from "../extensions/TwoFactorGuardedOwnerUpgradeable.sol";

/// @dev Every kind of entry point, protected. It has no first factor, so that tests reach the second.
contract Protected is TwoFactorBase {
    event Acted(address wallet, uint256 amount);
    event Reached(string entry);

    constructor(address authenticator) TwoFactorBase(authenticator) {}

    receive() external payable only2FA(msg.sender) {
        emit Reached("receive");
    }

    fallback() external payable only2FA(msg.sender) {
        emit Reached("fallback");
    }

    /// @dev What the initializer of a proxy or a clone does.
    function initialize(address initialOwner) external {
        if (owner() == address(0)) _transferOwnership(initialOwner);
    }

    function act(address wallet, uint256 amount) external payable only2FA(wallet) {
        emit Acted(wallet, amount);
    }

    function actOtherwise(address wallet, uint256 amount) external payable only2FA(wallet) {
        emit Acted(wallet, amount);
    }

    function actTwiceProtected() external only2FA(msg.sender) only2FA(msg.sender) {
        emit Reached("twice");
    }

    function actAbove(uint256 limit, uint256 amount) external {
        if (amount > limit) _check2FA(msg.sender);
        emit Acted(msg.sender, amount);
    }
}

contract ProtectedUpgradeable is TwoFactorBaseUpgradeable, UUPSUpgradeable {
    event Acted(address wallet, uint256 amount);

    function initialize(address authenticator, address initialOwner) external initializer {
        __TwoFactorBase_init(authenticator, initialOwner);
    }

    function reinitialize(address authenticator) external reinitializer(2) {
        __TwoFactorBase_init_unchained(authenticator);
    }

    function initializeOutsideInitializer(address authenticator, bool chained) external {
        if (chained) __TwoFactorBase_init(authenticator, msg.sender);
        else __TwoFactorBase_init_unchained(authenticator);
    }

    function act(address wallet, uint256 amount) external payable only2FA(wallet) {
        emit Acted(wallet, amount);
    }

    function _authorizeUpgrade(address) internal override onlyOwner {
        _spendApproval(owner());
    }
}

contract Guarded is TwoFactorGuardedOwner {
    constructor(address authenticator, uint32 delay, address initialOwner) TwoFactorGuardedOwner(authenticator, delay) {
        _transferOwnership(initialOwner);
    }

    /// @dev What the initializer of a proxy or a clone does.
    function initialize(address initialOwner) external {
        if (owner() == address(0)) _transferOwnership(initialOwner);
    }
}

contract GuardedUpgradeable is TwoFactorGuardedOwnerUpgradeable, UUPSUpgradeable {
    constructor(uint32 delay) TwoFactorGuardedOwnerUpgradeable(delay) {}

    function initialize(address authenticator, address initialOwner) external initializer {
        __TwoFactorBase_init(authenticator, initialOwner);
    }

    function _authorizeUpgrade(address) internal override onlyOwner {
        _spendApproval(owner());
    }
}

/// @dev `Ownable2Step.transferOwnership` does not call `super`, and in this order it comes first.
contract GuardedTwoStep is TwoFactorGuardedOwner, Ownable2Step {
    constructor(address authenticator, uint32 delay) TwoFactorGuardedOwner(authenticator, delay) {}

    function transferOwnership(address newOwner) public override(Ownable, Ownable2Step) {
        super.transferOwnership(newOwner);
    }

    function _transferOwnership(address newOwner) internal override(TwoFactorGuardedOwner, Ownable2Step) {
        super._transferOwnership(newOwner);
    }
}
