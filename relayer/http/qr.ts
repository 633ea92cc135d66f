import { toDataURL } from "qrcode";

/** A PNG as a data URL. `scale` is the pixels to a module. */
export function qrDataUrl(text: string, scale = 4): Promise<string> {
  return toDataURL(text, { scale });
}
