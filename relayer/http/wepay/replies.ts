import type { Enrolment } from "../../core/changes/add-factor";
import type { TrustedDevice } from "../../core/factors/devices";
import { labelOf, type Factor } from "../../core/factors/factor";
import { qrDataUrl, qrSvgDataUrl } from "../qr";

export interface Mfa {
  mfa_id: number;
  state: "new" | "confirmed";
  type: string;
  nickname: string;
  factor_label: string;
}

export function presentFactor(factor: Factor): Mfa {
  return {
    mfa_id: factor.id,
    state: factor.state === "pending" ? "new" : "confirmed",
    type: factor.type === "totp" ? "authenticator" : factor.type,
    nickname: factor.nickname,
    factor_label: labelOf(factor),
  };
}

export async function presentChallengeData({ factor, totp, backupCodes }: Enrolment): Promise<object> {
  if (backupCodes) return { backup_codes: backupCodes };
  if (!totp) return { phone_number: factor.phone?.replace("+", "") };
  const [single, double, svg] = await Promise.all([
    qrDataUrl(totp.uri),
    qrDataUrl(totp.uri, 8),
    qrSvgDataUrl(totp.uri),
  ]);
  return { qr: { "@1x": single, "@2x": double, svg, shared_secret: totp.secret } };
}

/** The value of a `Set-Cookie` header, for the platform to pass on to the browser. */
export function presentCookie({ token, expiresAt }: TrustedDevice, domain?: string | null): { signature: string } {
  const scope = domain ? `Domain=${domain}; Path=/` : "Path=/";
  return { signature: `WSIG=${token}; ${scope}; Expires=${new Date(expiresAt).toUTCString()}; Secure; HttpOnly` };
}
