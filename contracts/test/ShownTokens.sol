// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC1155} from "@openzeppelin/contracts/token/ERC1155/ERC1155.sol";
import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";

/// @dev An ERC-721 collection of one item.
contract OneItem is ERC721 {
    constructor(address holder, uint256 tokenId) ERC721("One item", "ITEM") {
        _mint(holder, tokenId);
    }
}

/// @dev An ERC-1155 collection with 100 each of items 1 and 2.
contract TwoItems is ERC1155 {
    constructor(address holder) ERC1155("") {
        _mint(holder, 1, 100, "");
        _mint(holder, 2, 100, "");
    }
}

/// @dev Gives these raw answers for its symbol and decimals, and reverts in place of an empty one.
contract SelfNamedToken {
    bytes private _symbol;
    bytes private _decimals;

    error NoAnswer();

    constructor(bytes memory symbol, bytes memory decimals) {
        (_symbol, _decimals) = (symbol, decimals);
    }

    fallback(bytes calldata) external returns (bytes memory answer) {
        if (msg.sig == bytes4(keccak256("symbol()"))) answer = _symbol;
        if (msg.sig == bytes4(keccak256("decimals()"))) answer = _decimals;
        if (answer.length == 0) revert NoAnswer();
    }
}
