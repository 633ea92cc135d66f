import { RelayerClient } from "../../sdk/client/relayer-client";

const SESSION = "only2fa.session";
const DEVICE = "only2fa.device";
const IDENTITY = "only2fa.identity";

/** A browser may forbid storage. The portal then forgets on a reload, and works otherwise. */
function orNothing<T>(access: () => T): T | undefined {
  try {
    return access() ?? undefined;
  } catch {
    return undefined;
  }
}

/** The API lies beside the portal, under whatever prefix the app is mounted. */
export const relayer = new RelayerClient(new URL("..", location.href), {
  token: orNothing(() => sessionStorage.getItem(SESSION)) ?? undefined,
});

/** The session lasts as long as the tab. No cookie is used, so no other site can make a request with it. */
export function keepSession(token: string | undefined): void {
  relayer.token = token;
  orNothing(() => (token ? sessionStorage.setItem(SESSION, token) : sessionStorage.removeItem(SESSION)));
}

/** `identity` is the address or name that signs in. Each has its own trust on a shared computer. */
export async function signIn(identity: string, credentials: object): Promise<void> {
  const key = `${DEVICE}.${identity.toLowerCase()}`;
  const deviceToken = orNothing(() => localStorage.getItem(key)) ?? undefined;
  const { token } = await relayer.request<{ token: string }>("POST", "/v1/sessions", { ...credentials, deviceToken });
  orNothing(() => sessionStorage.setItem(IDENTITY, key));
  keepSession(token);
}

export function keepDeviceToken(token: string): void {
  orNothing(() => localStorage.setItem(sessionStorage.getItem(IDENTITY) ?? DEVICE, token));
}
