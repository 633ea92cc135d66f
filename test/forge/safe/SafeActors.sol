// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Bytes} from "@openzeppelin/contracts/utils/Bytes.sol";
import {TwoFactorAuthentication} from "../../../contracts/TwoFactorAuthentication.sol";
import {TwoFactorSafeGuard} from "../../../contracts/safe/TwoFactorSafeGuard.sol";
import {TwoFactorTest} from "../../../contracts/testing/TwoFactorTest.sol";
import {ForgeTest} from "../ForgeTest.sol";

/// @dev Two Safes with one owner, whose key a thief has too; two approvers with their recovery wallets; a relayer.
/// Each action says beforehand, from a plain model, whether the guard should let it pass, and fails if it differs.
contract SafeActors is ForgeTest, TwoFactorTest {
    /// @dev A transaction that is bound to a Safe and a nonce, though not yet run.
    struct Planned {
        address safe;
        uint256 nonce;
        uint256 amount;
        address approver;
        bytes proof;
        bool proofSpent;
        uint256 aheadUntil;
        uint256 escapeReadyAt;
        uint256 escapeEpoch;
    }

    struct Execution {
        address to;
        uint256 value;
        bytes data;
        uint256[6] zeros;
        bytes signatures;
    }

    struct Approved {
        address to;
        uint256 value;
        bytes data;
        uint256[6] zeros;
        uint256 nonce;
    }

    address public constant PAYEE = address(0xBEEF);
    address public constant OWNER = address(0xA11CE);
    address private constant RECOVERY = address(0x5AFE);
    address public constant SECOND_APPROVER = address(0xB0B);

    TwoFactorAuthentication private immutable AUTHENTICATOR = TwoFactorAuthentication(deployTwoFactor());
    TwoFactorSafeGuard public immutable GUARD = new TwoFactorSafeGuard(address(AUTHENTICATOR));

    address[2] public safes;
    /// @dev What the model has let each Safe pay.
    mapping(address safe => uint256) public allowed;
    mapping(address safe => mapping(address wallet => bool)) public approves;

    Planned[] private _planned;
    mapping(address approver => uint256) private _epochs;

    constructor(string memory singleton, string memory proxy) {
        _bind(OWNER);
        _bind(SECOND_APPROVER);
        bytes memory arguments = abi.encode(_deploy(singleton, ""));
        for (uint256 i = 0; i < 2; ++i) {
            address safe = safes[i] = _deploy(proxy, arguments);
            (bool ready, ) = safe.call(_setup());
            vm.deal(safe, 1 ether);
            require(ready && _execute(safe, address(GUARD), 0, _adding(safe, OWNER), ""), "no approver");
            require(_execute(safe, safe, 0, abi.encodeWithSignature("setGuard(address)", GUARD), ""), "no guard");
            approves[safe][OWNER] = true;
        }
    }

    /// @dev The relayer approves a payment, for the next nonce or the one after, also for a wallet that is no approver.
    function approve(bool second, bool later, bool bySecondApprover) external {
        Planned storage plan = _plan(second, later, bySecondApprover);
        plan.proof = approvalProof(plan.approver, plan.safe, address(GUARD), 0, _callOf(plan));
    }

    function announce(bool second, bool later, bool bySecondApprover) external {
        Planned storage plan = _plan(second, later, bySecondApprover);
        _announce(plan.approver, plan.safe, _callOf(plan));
        (plan.escapeReadyAt, plan.escapeEpoch) = (block.timestamp + 14 days, _epochs[plan.approver]);
    }

    /// @dev Anyone sends ahead an approval that they have seen.
    function sendAhead(uint256 pick) external {
        if (_planned.length == 0) return;
        Planned storage plan = _recent(pick);
        bool expected = _hasProof(plan) && approves[plan.safe][plan.approver];
        bytes memory call = abi.encodePacked(_callOf(plan), _trailer(plan.proof));
        (bool passed, ) = address(GUARD).call(abi.encodeCall(GUARD.approveAhead, (plan.safe, plan.approver, call)));
        require(passed == expected, "sending ahead");
        if (passed) (plan.proofSpent, plan.aheadUntil) = (true, block.timestamp + 1 days);
    }

    /// @dev The owner or the thief runs a payment: with or without its trailer, perhaps on the other Safe.
    function run(uint256 pick, bool withTrailer, uint8 whim) external {
        if (_planned.length == 0) return;
        Planned storage plan = _recent(pick);
        address safe = whim % 4 == 1 ? safes[plan.safe == safes[0] ? 1 : 0] : plan.safe;
        bool isThatOne = safe == plan.safe && _nonceOf(safe) == plan.nonce && approves[safe][plan.approver];
        bool expected =
            isThatOne && (block.timestamp < plan.aheadUntil || _hasEscape(plan) || (withTrailer && _hasProof(plan)));

        bytes memory suffix = withTrailer ? abi.encodePacked(plan.approver, _trailer(plan.proof)) : bytes("");
        require(_execute(safe, PAYEE, plan.amount, "", suffix) == expected, "running a payment");
        if (!expected) return;
        allowed[safe] += plan.amount;
        if (withTrailer) plan.proofSpent = true;
    }

    function attackWithTheKeyAlone(bool second, uint8 kind) external {
        address safe = safes[second ? 1 : 0];
        bytes[4] memory calls = [
            abi.encodeWithSignature("setGuard(address)", address(0)),
            abi.encodeWithSignature("enableModule(address)", PAYEE),
            abi.encodeCall(GUARD.removeApprover, (OWNER)),
            abi.encodeCall(GUARD.approveMessage, (bytes32(0)))
        ];
        address to = kind % 4 < 2 ? safe : address(GUARD);
        bytes memory suffix = kind < 128 ? bytes("") : abi.encodePacked(OWNER, _trailer(""));
        require(!_execute(safe, to, 0, calls[kind % 4], suffix), "the key alone");
    }

    function addOrRemoveSecondApprover(bool second) external {
        address safe = safes[second ? 1 : 0];
        bool present = approves[safe][SECOND_APPROVER];
        bytes memory data =
            present ? abi.encodeCall(GUARD.removeApprover, (SECOND_APPROVER)) : _adding(safe, SECOND_APPROVER);
        bytes memory call = _safeTransaction(address(GUARD), 0, data, _nonceOf(safe));
        bytes memory suffix = abi.encodePacked(OWNER, _trailer(approvalProof(OWNER, safe, address(GUARD), 0, call)));
        require(_execute(safe, address(GUARD), 0, data, suffix), "changing approvers");
        approves[safe][SECOND_APPROVER] = !present;
    }

    function replaceRecoveryWallet(bool ofSecondApprover) external {
        address approver = ofSecondApprover ? SECOND_APPROVER : OWNER;
        callApproved(approver, address(AUTHENTICATOR), abi.encodeCall(AUTHENTICATOR.removeRecoveryWallet, ()));
        _bind(approver);
        ++_epochs[approver];
    }

    /// @dev To each boundary, and to the second before it.
    function wait(uint8 pick, bool short) external {
        uint24[4] memory spans = [1 days, 7 days, 14 days, 14 days];
        vm.warp(block.timestamp + spans[pick % 4] - (short ? 1 : 0));
    }

    /// @dev The owner's key and the recovery wallet free the Safe with no relayer. It leaves no trace.
    function rehearseWayOut(bool second) external {
        address safe = safes[second ? 1 : 0];
        uint256 snapshot = vm.snapshotState();
        bytes memory data = abi.encodeWithSignature("setGuard(address)", address(0));
        _announce(OWNER, safe, _safeTransaction(safe, 0, data, _nonceOf(safe)));
        vm.warp(block.timestamp + 14 days);
        bool freed = _execute(safe, safe, 0, data, "") && _execute(safe, PAYEE, safe.balance, "", "");
        vm.revertToStateAndDelete(snapshot);
        require(freed, "no way out");
    }

    /// @dev Each has an amount of its own, so that no two are the same transaction.
    function _plan(bool second, bool later, bool bySecondApprover) private returns (Planned storage plan) {
        plan = _planned.push();
        plan.safe = safes[second ? 1 : 0];
        plan.nonce = _nonceOf(plan.safe) + (later ? 1 : 0);
        plan.amount = _planned.length;
        plan.approver = bySecondApprover ? SECOND_APPROVER : OWNER;
    }

    function _execute(
        address safe,
        address to,
        uint256 value,
        bytes memory data,
        bytes memory suffix
    ) private returns (bool ran) {
        // The sender's own signature, which a Safe takes from an owner without a key's work.
        bytes memory signatures = abi.encodePacked(abi.encode(OWNER, 0), uint8(1), suffix);
        bytes memory call = _encode(
            "execTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,bytes)",
            abi.encode(Execution(to, value, data, _noRefund(), signatures))
        );
        vm.prank(OWNER);
        (ran, ) = safe.call(call);
    }

    function _bind(address approver) private {
        callApproved(approver, address(AUTHENTICATOR), abi.encodeCall(AUTHENTICATOR.setRecoveryWallet, (RECOVERY)));
    }

    function _announce(address approver, address safe, bytes memory call) private {
        vm.prank(RECOVERY);
        AUTHENTICATOR.announceEscape(approver, safe, address(GUARD), 0, call);
    }

    function _adding(address safe, address wallet) private returns (bytes memory) {
        return approved(wallet, safe, address(GUARD), 0, abi.encodeCall(GUARD.addApprover, (wallet)));
    }

    function _deploy(string memory artifact, bytes memory arguments) private returns (address deployed) {
        bytes memory code = bytes.concat(vm.parseJsonBytes(vm.readFile(artifact), ".bytecode"), arguments);
        assembly ("memory-safe") {
            deployed := create(0, add(code, 0x20), mload(code))
        }
    }

    /// @dev One of the last few, since older ones have mostly lost their nonce.
    function _recent(uint256 pick) private view returns (Planned storage) {
        return _planned[_planned.length - 1 - (pick % (_planned.length < 4 ? _planned.length : 4))];
    }

    function _setup() private view returns (bytes memory) {
        address[] memory owners = new address[](1);
        owners[0] = OWNER;
        return
            abi.encodeWithSignature(
                "setup(address[],uint256,address,bytes,address,address,uint256,address)",
                owners,
                1,
                address(0),
                "",
                GUARD.fallbackHandler(),
                address(0),
                0,
                address(0)
            );
    }

    function _hasProof(Planned storage plan) private view returns (bool) {
        return plan.proof.length > 0 && !plan.proofSpent;
    }

    function _hasEscape(Planned storage plan) private view returns (bool) {
        uint256 readyAt = plan.escapeReadyAt;
        bool inWindow = readyAt != 0 && block.timestamp >= readyAt && block.timestamp < readyAt + 7 days;
        return inWindow && plan.escapeEpoch == _epochs[plan.approver];
    }

    function _nonceOf(address safe) private view returns (uint256) {
        (, bytes memory result) = safe.staticcall(abi.encodeWithSignature("nonce()"));
        return abi.decode(result, (uint256));
    }

    function _callOf(Planned storage plan) private view returns (bytes memory) {
        return _safeTransaction(PAYEE, plan.amount, "", plan.nonce);
    }

    function _safeTransaction(
        address to,
        uint256 value,
        bytes memory data,
        uint256 nonce
    ) private pure returns (bytes memory) {
        return
            _encode(
                "safeTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,uint256)",
                abi.encode(Approved(to, value, data, _noRefund(), nonce))
            );
    }

    /// @dev Ten arguments do not fit the stack, so they come as an encoded struct, whose leading offset is dropped.
    function _encode(string memory signature, bytes memory encoded) private pure returns (bytes memory) {
        return bytes.concat(bytes4(keccak256(bytes(signature))), Bytes.slice(encoded, 32));
    }

    /// @dev The operation, which is a call, and the five fields of a refund.
    function _noRefund() private pure returns (uint256[6] memory zeros) {}

    function _trailer(bytes memory proof) private pure returns (bytes memory) {
        return abi.encodePacked(proof, uint16(proof.length), "2FA1");
    }
}
