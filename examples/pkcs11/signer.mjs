// A `keys.signerModule` for a secp256k1 key in an HSM. It needs `npm install pkcs11js ethers`, and three variables:
// PKCS11_LIBRARY (the vendor's shared library), PKCS11_TOKEN (the token's label) and PKCS11_PIN.
import { computeAddress, hexlify } from "ethers";
import pkcs11js from "pkcs11js";

const { PKCS11_LIBRARY, PKCS11_TOKEN, PKCS11_PIN, PKCS11_KEY = "only2fa" } = process.env;
if (!PKCS11_LIBRARY || !PKCS11_TOKEN || !PKCS11_PIN) throw new Error("Set PKCS11_LIBRARY, PKCS11_TOKEN and PKCS11_PIN");

const hsm = new pkcs11js.PKCS11();
hsm.load(PKCS11_LIBRARY);

/** The open session, with the private key's handle. */
let current;
/** A session does one thing at a time. */
let queue = Promise.resolve();

export function getAddress() {
  return inTurn(({ session }) => {
    const publicKey = findKey(session, pkcs11js.CKO_PUBLIC_KEY);
    const [{ value }] = hsm.C_GetAttributeValue(session, publicKey, [{ type: pkcs11js.CKA_EC_POINT }]);
    // Most tokens wrap the 65 bytes of the point in DER.
    return computeAddress(hexlify(value.subarray(-65)));
  });
}

export function signDigest(digest, { signal }) {
  return inTurn(({ session, key }) => {
    // CKM_ECDSA signs the digest as it is, and gives r and s.
    hsm.C_SignInit(session, { mechanism: pkcs11js.CKM_ECDSA }, key);
    return hsm.C_SignAsync(session, digest, Buffer.alloc(64));
  }, signal);
}

export function close() {
  return queue.then(disconnect);
}

function inTurn(work, signal) {
  const turn = queue.then(async () => {
    signal?.throwIfAborted();
    try {
      return await work((current ??= connect()));
    } catch (error) {
      // The next request starts over, so the relayer outlives a restart of the device.
      disconnect();
      throw error;
    }
  });
  queue = turn.catch(() => {});
  return turn;
}

function connect() {
  hsm.C_Initialize();
  const slot = hsm.C_GetSlotList(true).find((one) => hsm.C_GetTokenInfo(one).label.trim() === PKCS11_TOKEN);
  if (!slot) throw new Error(`No token has the label ${PKCS11_TOKEN}`);
  const session = hsm.C_OpenSession(slot, pkcs11js.CKF_SERIAL_SESSION);
  hsm.C_Login(session, pkcs11js.CKU_USER, PKCS11_PIN);
  return { session, key: findKey(session, pkcs11js.CKO_PRIVATE_KEY) };
}

function disconnect() {
  current = undefined;
  try {
    hsm.C_Finalize();
  } catch {
    // It was not connected.
  }
}

function findKey(session, kind) {
  hsm.C_FindObjectsInit(session, [
    { type: pkcs11js.CKA_CLASS, value: kind },
    { type: pkcs11js.CKA_LABEL, value: PKCS11_KEY },
  ]);
  const keys = hsm.C_FindObjects(session, 2);
  hsm.C_FindObjectsFinal(session);
  if (keys.length !== 1) throw new Error(`The token must have exactly one key pair with the label ${PKCS11_KEY}`);
  return keys[0];
}
