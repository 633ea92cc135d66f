// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC2771Context} from "@openzeppelin/contracts/metatx/ERC2771Context.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Nonces} from "@openzeppelin/contracts/utils/Nonces.sol";
import {TwoFactorBase} from "../TwoFactorBase.sol";

/// @dev The work behind every gate: one storage write, which keeps a call above EIP-7623's calldata floor.
abstract contract Counter {
    uint256 private _total = 1;

    event Added(address indexed wallet, uint256 amount);

    function _add(address wallet, uint256 amount) internal {
        _total += amount;
        emit Added(wallet, amount);
    }
}

contract UngatedCounter is Counter {
    function add(uint256 amount) external {
        _add(msg.sender, amount);
    }
}

contract TwoFactorCounter is Counter, TwoFactorBase {
    constructor(address authenticator) TwoFactorBase(authenticator) {}

    function add(uint256 amount) external only2FA(msg.sender) {
        _add(msg.sender, amount);
    }
}

contract ForwardedCounter is Counter, ERC2771Context {
    constructor(address forwarder) ERC2771Context(forwarder) {}

    function add(uint256 amount) external {
        _add(_msgSender(), amount);
    }
}

/// @dev The gate that a dapp would write by hand: one fixed signer, and the signature among the arguments.
contract SignedCounter is Counter, EIP712, Nonces {
    bytes32 private constant ADD_TYPEHASH = keccak256(
        "Add(address wallet,uint256 amount,uint256 nonce,uint256 deadline)"
    );

    address private immutable SIGNER;

    error Expired();
    error WrongSigner();

    constructor(address signer) EIP712("SignedCounter", "1") {
        SIGNER = signer;
    }

    function add(uint256 amount, uint256 deadline, bytes calldata signature) external {
        if (block.timestamp > deadline) revert Expired();
        bytes32 addHash = keccak256(abi.encode(ADD_TYPEHASH, msg.sender, amount, _useNonce(msg.sender), deadline));
        if (ECDSA.recoverCalldata(_hashTypedDataV4(addHash), signature) != SIGNER) revert WrongSigner();
        _add(msg.sender, amount);
    }
}
