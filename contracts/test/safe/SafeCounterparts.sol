// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC1271} from "@openzeppelin/contracts/interfaces/IERC1271.sol";
import {ERC1155} from "@openzeppelin/contracts/token/ERC1155/ERC1155.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";

/// @dev Takes a permit from a contract under ERC-1271, as USDC and Permit2 do.
contract PermitToken is ERC20("Dollar", "USD"), EIP712("Dollar", "1") {
    bytes32 private constant PERMIT_TYPEHASH = keccak256(
        "Permit(address owner,address spender,uint256 value,uint256 nonce)"
    );

    mapping(address owner => uint256) public nonces;

    error InvalidPermit();

    function mint(address to, uint256 value) external {
        _mint(to, value);
    }

    function permit(address owner, address spender, uint256 value, bytes calldata signature) external {
        bytes32 hash = permitHash(owner, spender, value);
        if (IERC1271(owner).isValidSignature(hash, signature) != IERC1271.isValidSignature.selector) {
            revert InvalidPermit();
        }
        ++nonces[owner];
        _approve(owner, spender, value);
    }

    function permitHash(address owner, address spender, uint256 value) public view returns (bytes32) {
        return _hashTypedDataV4(keccak256(abi.encode(PERMIT_TYPEHASH, owner, spender, value, nonces[owner])));
    }
}

contract SafeCollectible is ERC721("Art", "ART") {
    function mint(address to) external {
        _safeMint(to, 1);
    }
}

contract SafeItems is ERC1155("") {
    function mint(address to) external {
        _mint(to, 1, 1, "");
    }
}

/// @dev When poked, makes the call that it was given: a payee that re-enters the Safe.
contract SafeReentrant {
    address private _target;
    bytes private _call;

    function arm(address target, bytes calldata call) external {
        (_target, _call) = (target, call);
    }

    function poke() external {
        Address.functionCall(_target, _call);
    }
}

/// @dev Looks like an authenticator with escapes, and confirms nothing.
contract DecliningAuthenticator {
    uint256 public constant ESCAPE_DELAY = 14 days;

    function getRecoveryWallet(address) external view returns (address) {
        return address(this);
    }

    function verifySignature(address, address, uint256, bytes32, bytes calldata) external pure returns (bool) {
        return false;
    }
}
