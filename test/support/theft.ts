import { MINUTE } from "../../relayer/common/clock";
import { fundedWallet } from "./chain";
import { bodyOf, expectProblem } from "./http";
import { User } from "./user";

let people = 0;

/** Whom every face knows: an admin with a password, a username, a wallet, an authenticator and backup codes. */
export async function newOwner(relayer, columns = {}) {
  const names = {
    organisationId: columns.organisationId ?? (await relayer.organisation()),
    username: `owner-${++people}`,
  };
  const owner = await (await relayer.passwordUser({ role: "admin", ...names, ...columns })).enrolTotp();
  Object.assign(owner, names, { wallet: await fundedWallet() });
  bodyOf(await owner.linkWallet(owner.wallet), 201);
  relayer.advance(5 * MINUTE);
  return owner;
}

/** A new session by the password, of someone who has a wallet too. */
export async function byPassword(user) {
  return Object.assign(await user.again({ wallet: undefined }), { wallet: user.wallet });
}

/** `answer` makes the credential from the options. */
export async function tryPasskey(relayer, passkey, answer = (options) => passkey.get(options)) {
  const { options } = bodyOf(await relayer.request("POST", "/v1/sessions/passkey-options"), 200);
  return relayer.request("POST", "/v1/sessions", { body: { credential: answer(options) } });
}

export async function byPasskey({ relayer, wallet, secret }, passkey) {
  const session = bodyOf(await tryPasskey(relayer, passkey), 201);
  return new User(relayer, { wallet, secret, session, token: session.token });
}

/** The subjects of the mails to an address, without the issuer's name. */
export async function toldTo(relayer, address) {
  await relayer.flushOutbox();
  return relayer.smtp.mails.filter(({ to }) => to === address).map(({ subject }) => subject.replace("only2fa: ", ""));
}

/** Sends wrong codes, and outwaits each wait but the last. */
export async function guessWrong(guesser, count) {
  for (let sent = 0; sent < count;) {
    const reply = await guesser.tryCode(guesser.wrongCode());
    if (reply.status === 429) {
      guesser.relayer.advance(1000 * Number(reply.headers.get("retry-after")));
    } else {
      expectProblem(reply, 403, "invalid_code");
      sent++;
    }
  }
}
