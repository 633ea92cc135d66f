// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {TwoFactorBase} from "only2fa/contracts/TwoFactorBase.sol";

contract Savings is TwoFactorBase {
    mapping(address => uint256) public balanceOf;

    constructor(address authenticator) TwoFactorBase(authenticator) {}

    function deposit() external payable {
        balanceOf[msg.sender] += msg.value;
    }

    function withdraw(uint256 amount) external only2FA(msg.sender) {
        balanceOf[msg.sender] -= amount;
        (bool sent, ) = msg.sender.call{value: amount}("");
        require(sent, "The transfer failed");
    }
}
