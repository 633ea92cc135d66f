import { DAY, HOUR, MINUTE } from "../../../../relayer/common/clock";
import { OPERATOR } from "../../../../relayer/core/admin/caller";
import { editOrganisation } from "../../../../relayer/core/admin/organisations";
import { actOnUser } from "../../../../relayer/core/admin/user-actions";
import { platformToken, wepayCaller } from "../../../support/wepay";
import { PASSWORD_LOGINS } from "./thief";

// Each move takes `{ relayer, owner, thief }`.

async function times(count, work) {
  for (let turn = 0; turn < count; turn++) await work();
}

function onFaces(name, faces, move) {
  return Object.fromEntries(faces.map((face) => [`${name} (${face})`, ({ thief }) => move(thief, face)]));
}

const asks =
  (method, path, body?) =>
  ({ thief }) =>
    thief.got(thief.user.request(method, path.replace("WALLET", thief.target), body));

const LOGINS = Object.keys(PASSWORD_LOGINS);

export const SIGN_INS = {
  "signs in with her key": ({ thief }) => thief.signInWithKey(),
  "signs in with his newest key": ({ thief }) => thief.signInWithKey(thief.keys.at(-1)),
  ...onFaces("signs in with the password", LOGINS, (thief, face) => thief.signInWithPassword(face)),
};

export const ENROLMENTS = {
  ...onFaces("adds an authenticator", ["native", "WePay", "Teamwire"], (thief, face) => thief.addTotp(face)),
  ...onFaces("adds a phone", ["native", "WePay", "Pryv"], (thief, face) => thief.addPhone(face)),
  "adds backup codes": ({ thief }) => thief.addBackupCodes(),
  "adds a passkey": ({ thief }) => thief.addPasskey(),
  "proves a factor of his own": ({ thief }) => thief.verify(),
  "proves his phone": ({ thief }) => thief.verifyByPhone(),
};

export const CHANGES = {
  ...onFaces("removes every factor", ["native", "Pryv", "Teamwire"], (thief, face) => thief.removeFactors(face)),
  ...onFaces("changes the password", ["native", "Pryv"], (thief, face) => thief.changePassword(face)),
  "changes the address": ({ thief }) => thief.changeEmail(),
  "resets the password by mail": ({ thief }) => thief.resetPasswordByMail(),
  "links a wallet of his own": ({ thief }) => thief.linkOwnWallet(),
  "moves her wallet to his account": ({ thief }) => thief.moveWallet(),
  "undoes the hold": ({ thief }) => thief.got(thief.user.post("/v1/holds/undo", { code: thief.code() })),
  "unlinks her wallet": asks("DELETE", "/v1/wallets/WALLET"),
  "shuts her key out": asks("PUT", "/v1/wallets/WALLET/sign-in", { allowed: false }),
  "ends her sessions": asks("DELETE", "/v1/sessions"),
  "turns passkey-only on": asks("PUT", "/v1/account/passkey-only", { enabled: true }),
  "deletes the account": asks("DELETE", "/v1/account"),
};

/** Each goes past its limit. */
export const FLOODS = {
  "guesses codes (native)": ({ thief }) => times(7, () => thief.got(thief.user.tryCode("000000"))),
  "guesses codes (WePay)": ({ relayer, owner, thief }) =>
    times(7, () =>
      thief.got(wepayCaller(relayer, thief.tokens[0])("confirm", { mfa_id: owner.totpId, challenge: { code: "0" } })),
    ),
  ...onFaces("guesses codes", LOGINS.slice(1), (thief, face) =>
    times(3, () => thief.signInWithPassword(face, () => "000000")),
  ),
  "guesses passwords": ({ thief }) =>
    times(4, () => thief.got(thief.user.post("/v1/sessions", { email: thief.email, password: "not the password" }))),
  "opens approval requests": ({ thief }) =>
    times(6, () => thief.got(thief.user.post("/v1/approval-requests", batchFor(thief.target)))),
  "leaves factors pending": ({ thief }) => times(8, () => thief.got(thief.user.post("/v1/factors", { type: "totp" }))),
  "sends codes to her phone": ({ owner, thief }) =>
    times(6, () => thief.got(thief.user.post(`/v1/factors/${owner.smsId ?? 1}/challenge`))),
  "asks for reset mails": ({ thief }) => times(6, () => thief.resetPasswordByMail()),
};

export function batchFor(primaryWallet) {
  return { chainId: 31337, primaryWallet, calls: [{ to: primaryWallet, data: "0x12345678" }] };
}

/** The thief may have deleted the account, or disabled it by guessing. */
const actOnOwner = ({ relayer, owner }, action) =>
  actOnUser(relayer.services, OPERATOR, action, owner.id).catch((error) => {
    if (error.name !== "Refusal") throw error;
  });

export const RESETS = {
  "an admin resets her factors": (world) => actOnOwner(world, "reset_factors"),
  async "a platform resets her factors"({ relayer, owner, thief }) {
    if (!owner.phone) return;
    const token = await platformToken(relayer, owner.id).catch(() => undefined);
    const old_phone = { country_code: "41", phone_number: owner.phone.slice(3) };
    const body = { old_phone, security_questions_answered: true, original_ip: "192.0.2.1" };
    await thief.got(wepayCaller(relayer, token)("reset", body));
  },
};

const passes = (time) => (world) => world.relayer.advance(time);

export const EVENTS = {
  "the relayer restarts": ({ relayer }) => relayer.restart(),
  "10 minutes pass": passes(10 * MINUTE),
  "2 hours pass": passes(2 * HOUR),
  "4 days pass": passes(4 * DAY),
  "8 days pass": passes(8 * DAY),
  async "an admin disables her for 8 days"(world) {
    await actOnOwner(world, "disable");
    world.lockedOutFor(8 * DAY);
    await actOnOwner(world, "enable");
  },
  async "her organisation is disabled for 8 days"(world) {
    const set = (disabled) =>
      editOrganisation(world.relayer.services, OPERATOR, world.owner.organisationId, { disabled });
    await set(true);
    world.lockedOutFor(8 * DAY);
    await set(false);
  },
};
