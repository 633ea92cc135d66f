import { Refusal } from "../../common/errors";
import { FACTOR_TYPES, type FactorType } from "../../settings/settings";
import type { Context } from "../context";
import { relyingParty } from "./kinds/passkeys";

/** The types of factor that can be added with this relayer's settings. */
export function availableFactorTypes({ settings, messenger }: Context): FactorType[] {
  return FACTOR_TYPES.filter((type) => {
    try {
      if (type === "passkey") relyingParty(settings);
      if (type === "sms" || type === "voice") messenger.assertAvailable(type);
      return true;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  });
}
