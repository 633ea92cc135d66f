// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {SmartWallet} from "./SmartWallet.sol";

/// @dev Deploys each owner's wallet at an address that is known beforehand. It reverts the second time.
contract SmartWalletFactory {
    function deploy(address owner) external returns (SmartWallet) {
        return new SmartWallet{salt: 0}(owner);
    }
}
