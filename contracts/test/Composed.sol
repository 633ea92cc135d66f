// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC2771Context} from "@openzeppelin/contracts/metatx/ERC2771Context.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {Context} from "@openzeppelin/contracts/utils/Context.sol";
import {Multicall} from "@openzeppelin/contracts/utils/Multicall.sol";
import {TwoFactorBase} from "../TwoFactorBase.sol";

/// @dev Protected, batchable and behind a forwarder.
contract Composed is TwoFactorBase, ERC2771Context, Multicall {
    event Acted(address wallet, uint256 amount);

    constructor(address authenticator, address forwarder) TwoFactorBase(authenticator) ERC2771Context(forwarder) {}

    function act(uint256 amount) external only2FA(_msgSender()) {
        emit Acted(_msgSender(), amount);
    }

    function _msgSender() internal view override(Context, ERC2771Context) returns (address) {
        return ERC2771Context._msgSender();
    }

    function _msgData() internal view override(Context, ERC2771Context) returns (bytes calldata) {
        return ERC2771Context._msgData();
    }

    function _contextSuffixLength() internal view override(Context, ERC2771Context) returns (uint256) {
        return ERC2771Context._contextSuffixLength();
    }
}

/// @dev A proxy that appends its arguments to every call, as clones with immutable arguments do.
contract AppendingProxy {
    address private immutable IMPLEMENTATION;

    constructor(address implementation) {
        IMPLEMENTATION = implementation;
    }

    fallback(bytes calldata data) external returns (bytes memory) {
        return Address.functionDelegateCall(IMPLEMENTATION, abi.encodePacked(data, uint256(7)));
    }
}

/// @dev Made for that proxy.
contract BehindAppendingProxy is TwoFactorBase {
    event Acted(address wallet, uint256 amount);

    constructor(address authenticator) TwoFactorBase(authenticator) {}

    function act(uint256 amount) external only2FA(msg.sender) {
        emit Acted(msg.sender, amount);
    }

    function _msgData() internal pure override returns (bytes calldata) {
        return msg.data[:msg.data.length - 32];
    }
}
