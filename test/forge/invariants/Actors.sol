// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {DelegatedVault} from "../../../contracts/examples/DelegatedVault.sol";
import {Vault} from "../../../contracts/examples/Vault.sol";
import {TwoFactorTest} from "../../../contracts/testing/TwoFactorTest.sol";
import {TwoFactorAuthentication} from "../../../contracts/TwoFactorAuthentication.sol";
import {Call, Grant, Ledger} from "./Ledger.sol";

/// @dev Two owners with funds in two vaults. The thief has one key of each: Alice's own, and Bob's recovery wallet.
/// He also sees every approval and escape. Calls come from a small set, so that the actors often meet on the same one.
contract Actors is Ledger, TwoFactorTest {
    address private constant ALICE = address(0xa11ce);
    address private constant BOB = address(0xb0b);
    address private constant DELEGATE = address(0xde1e);
    address private constant SAFE_RECOVERY = address(0x5afe);
    address private constant STOLEN_RECOVERY = address(0x5701e);
    address payable public constant HAVEN = payable(address(0x4a7e));
    address payable public constant THIEF = payable(address(0xbad));
    uint256 public constant DEPOSITS = 4 ether;

    TwoFactorAuthentication private immutable AUTHENTICATOR = TwoFactorAuthentication(deployTwoFactor());
    address[2] private wallets = [ALICE, BOB];
    address[2] public vaults;
    mapping(address wallet => address) private recoveryOf;

    constructor() {
        for (uint256 i = 0; i < 2; ++i) {
            vaults[i] = address(new DelegatedVault(address(AUTHENTICATOR)));
            for (uint256 j = 0; j < 2; ++j) {
                vm.deal(wallets[j], DEPOSITS / 4);
                vm.prank(wallets[j]);
                Vault(vaults[i]).deposit{value: DEPOSITS / 4}();
                callApproved(wallets[j], vaults[i], abi.encodeCall(DelegatedVault.setDelegate, (DELEGATE)));
            }
        }
        _bind(ALICE, SAFE_RECOVERY);
        _bind(BOB, STOLEN_RECOVERY);
    }

    function relayerApproves(uint256 seed) external {
        if (relayerIsGone) return;
        Call memory call = _ownersCall(seed);
        _recordApproval(call, approvalProof(call.wallet, call.caller, call.target, 0, call.data));
    }

    function relayerGoesOrReturns() external {
        address relayer = vm.addr(uint256(keccak256("only2fa test relayer")));
        relayerIsGone = !relayerIsGone;
        if (relayerIsGone) AUTHENTICATOR.removeRelayer(relayer);
        else AUTHENTICATOR.setRelayer(relayer);
    }

    function recoveryWalletAnnounces(uint256 seed) external {
        Call memory call = _ownersCall(seed);
        _announce(recoveryOf[call.wallet], call);
    }

    /// @dev Any of her latest grants: also one that is early, spent, void or lapsed.
    function ownerSends(uint256 seed) external {
        if (grants.length == 0) return;
        Grant memory grant = _recentGrant(seed);
        if (_isOwners(grant.call)) _attempt(grant.call, grant.proof, true);
    }

    /// @dev Bob may bind the stolen wallet again.
    function ownerReplacesRecoveryWallet(uint256 seed) external {
        if (relayerIsGone) return;
        address wallet = wallets[_pick(seed, "wallet", 2)];
        callApproved(wallet, address(AUTHENTICATOR), abi.encodeCall(AUTHENTICATOR.removeRecoveryWallet, ()));
        _voidEscapes(wallet);
        _bind(wallet, wallet == BOB && _pick(seed, "again", 4) != 0 ? STOLEN_RECOVERY : SAFE_RECOVERY);
    }

    function thiefAnnounces(uint256 seed) external {
        _announce(_thiefsKey(seed), _thiefsCall(seed));
    }

    /// @dev Any proof that he has seen, on its own call or with one thing changed.
    function thiefSends(uint256 seed) external {
        if (grants.length == 0) return;
        Grant memory grant = _recentGrant(seed);
        Call memory call = grant.call;
        uint256 change = _pick(seed, "change", 4);
        if (change == 1) call.target = call.target == vaults[0] ? vaults[1] : vaults[0];
        if (change == 2) call.data = _thiefsCall(seed).data;
        if (change == 3 || !_thiefHolds(call.caller)) call.caller = _thiefsKey(seed);
        // Where the function takes the wallet from its sender, the grant's wallet has no say.
        if (bytes4(call.data) != DelegatedVault.withdrawFor.selector) call.wallet = call.caller;
        _attempt(call, grant.proof, _isOwners(call));
    }

    /// @dev He takes a pending proof straight to the authenticator, to waste it.
    function thiefBurns(uint256 seed) external {
        if (grants.length == 0) return;
        Grant memory grant = _recentGrant(seed);
        bytes memory question = abi.encodeCall(
            AUTHENTICATOR.verifySignature,
            (grant.call.wallet, grant.call.caller, 0, keccak256(grant.call.data), grant.proof)
        );
        _attempt(Call(grant.call.wallet, THIEF, address(AUTHENTICATOR), question), "", false);
    }

    /// @dev With Alice's key he tries to take her ways out away, with no proof or with another call's.
    function thiefObstructs(uint256 seed) public {
        bytes memory proof = grants.length == 0 || _pick(seed, "bare", 2) == 0 ? bytes("") : _recentGrant(seed).proof;
        bytes memory removal = abi.encodeCall(AUTHENTICATOR.removeRecoveryWallet, ());
        _attempt(Call(ALICE, ALICE, address(AUTHENTICATOR), removal), proof, false);
        _attempt(Call(ALICE, ALICE, _vault(seed), abi.encodeCall(DelegatedVault.removeDelegate, ())), proof, false);
    }

    /// @dev To the edges of an escape's time, since random waits would miss them.
    function timePasses(uint256 seed) external {
        uint256 time = block.timestamp + 1 days;
        if (grants.length != 0) {
            uint256[4] memory offsets = [DELAY - 1, DELAY, DELAY + 7 days - 1, DELAY + 7 days];
            uint256 edge = _recentGrant(seed).readyAt + offsets[_pick(seed, "edge", 4)];
            if (edge > block.timestamp + DELAY) time = edge - DELAY;
        }
        vm.warp(time);
    }

    /// @dev With both keys and no relayer, each owner empties each vault while the thief does what he can.
    function ownersGetOut() external {
        for (uint256 i = 0; i < 4; ++i) {
            (address wallet, address vault) = (wallets[i % 2], vaults[i / 2]);
            // Alice's wallet may be swept of gas, so her delegate sends.
            Call memory call = _payment(wallet, vault, HAVEN, Vault(vault).balanceOf(wallet), wallet == ALICE);
            uint256 readyAt = _announce(recoveryOf[call.wallet], call);

            vm.warp(block.timestamp + 1 days);
            _announce(STOLEN_RECOVERY, call);
            thiefObstructs(i);

            vm.warp(readyAt);
            _attempt(call, "", true);
        }
    }

    function _bind(address wallet, address recovery) private {
        callApproved(wallet, address(AUTHENTICATOR), abi.encodeCall(AUTHENTICATOR.setRecoveryWallet, (recovery)));
        recoveryOf[wallet] = recovery;
    }

    /// @dev The ledger believes the recovery wallet alone, whatever the authenticator answers.
    function _announce(address sender, Call memory call) private returns (uint256 readyAt) {
        vm.prank(sender);
        try AUTHENTICATOR.announceEscape(call.wallet, call.caller, call.target, 0, call.data) {} catch {}
        if (sender == recoveryOf[call.wallet]) return _recordEscape(call);
        // Listed as void, so that the thief goes on to try it.
        if (call.wallet == ALICE && call.caller != DELEGATE) {
            grants.push(Grant(call, "", block.timestamp + DELAY, false, true));
        }
    }

    function _ownersCall(uint256 seed) private view returns (Call memory) {
        return _payment(wallets[_pick(seed, "wallet", 2)], _vault(seed), HAVEN, 1, _pick(seed, "delegated", 3) == 0);
    }

    function _thiefsCall(uint256 seed) private view returns (Call memory call) {
        call = _payment(wallets[_pick(seed, "wallet", 2)], _vault(seed), THIEF, 1, _pick(seed, "delegated", 2) == 0);
        if (call.caller == DELEGATE) call.caller = THIEF;
    }

    function _payment(
        address wallet,
        address vault,
        address payable to,
        uint256 amount,
        bool delegated
    ) private pure returns (Call memory) {
        if (!delegated) return Call(wallet, wallet, vault, abi.encodeCall(Vault.withdrawTo, (to, amount)));
        return Call(wallet, DELEGATE, vault, abi.encodeCall(DelegatedVault.withdrawFor, (wallet, to, amount)));
    }

    function _isOwners(Call memory call) private pure returns (bool) {
        if (call.wallet != ALICE && call.wallet != BOB) return false;
        Call memory own = _payment(call.wallet, call.target, HAVEN, 1, call.caller == DELEGATE);
        return keccak256(abi.encode(call)) == keccak256(abi.encode(own));
    }

    function _thiefHolds(address key) private pure returns (bool) {
        return key == ALICE || key == STOLEN_RECOVERY || key == THIEF;
    }

    function _thiefsKey(uint256 seed) private pure returns (address) {
        return [ALICE, STOLEN_RECOVERY, address(THIEF)][_pick(seed, "key", 3)];
    }

    function _vault(uint256 seed) private view returns (address) {
        return vaults[_pick(seed, "vault", 2)];
    }

    function _recentGrant(uint256 seed) private view returns (Grant memory) {
        return grants[grants.length - 1 - _pick(seed, "grant", grants.length < 4 ? grants.length : 4)];
    }

    function _pick(uint256 seed, string memory what, uint256 choices) private pure returns (uint256) {
        return uint256(keccak256(abi.encode(seed, what))) % choices;
    }
}
