// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

// Imported for their artifacts.
// solhint-disable no-unused-import
import {ERC2771Forwarder} from "@openzeppelin/contracts/metatx/ERC2771Forwarder.sol";
import {ERC1967Proxy} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Proxy.sol";
// solhint-enable no-unused-import
import {Clones} from "@openzeppelin/contracts/proxy/Clones.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";

/// @dev Makes ERC-1167 proxies.
contract CloneFactory {
    function clone(address implementation) external returns (address) {
        return Clones.clone(implementation);
    }
}

/// @dev An authenticator that logs each raw question, and gives them all the same raw answer.
contract FixedAnswer {
    bytes private _answer;

    event Asked(bytes question);

    constructor(bytes memory answer) {
        _answer = answer;
    }

    fallback(bytes calldata question) external returns (bytes memory) {
        emit Asked(question);
        return _answer;
    }
}

/// @dev A contract wallet that repeats its last call when it is paid.
contract ReenteringWallet {
    address private _target;
    bytes private _lastCall;

    event Reentered(bool success, bytes result);

    receive() external payable {
        (bool success, bytes memory result) = _target.call(_lastCall);
        emit Reentered(success, result);
    }

    function execute(address target, bytes calldata data) external payable {
        (_target, _lastCall) = (target, data);
        Address.functionCallWithValue(target, data, msg.value);
    }
}

/// @dev Burns `feePercent` of each transfer.
contract FeeToken is ERC20 {
    uint256 private immutable FEE_PERCENT;

    constructor(address holder, uint256 feePercent) ERC20("Fee token", "FEE") {
        FEE_PERCENT = feePercent;
        _mint(holder, 1_000_000);
    }

    function _update(address from, address to, uint256 value) internal override {
        super._update(from, to, value);
        if (from != address(0)) super._update(to, address(0), (value * FEE_PERCENT) / 100);
    }
}

/// @dev A token whose transfers call their sender back.
contract CallbackToken {
    bytes private _callback;

    function setCallback(bytes calldata callback) external {
        _callback = callback;
    }

    function transferFrom(address, address, uint256) external returns (bool) {
        Address.functionCall(msg.sender, _callback);
        return true;
    }

    function balanceOf(address) external pure returns (uint256) {
        return 0;
    }
}
