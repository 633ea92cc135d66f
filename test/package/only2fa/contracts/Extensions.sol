// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {TwoFactorBaseUpgradeable} from "only2fa/contracts/extensions/TwoFactorBaseUpgradeable.sol";
import {TwoFactorGuardedOwner} from "only2fa/contracts/extensions/TwoFactorGuardedOwner.sol";

// Only compiled, with a new project's default settings.

contract Upgradeable is TwoFactorBaseUpgradeable {
    function initialize(address authenticator) external initializer {
        __TwoFactorBase_init(authenticator, msg.sender);
    }

    function act() external only2FA(msg.sender) {}
}

contract Guarded is TwoFactorGuardedOwner {
    constructor(address authenticator) TwoFactorGuardedOwner(authenticator, 7 days) {}
}
