import { toDataURL, toString } from "qrcode";

/** A PNG as a data URL. `scale` is the pixels to a module. */
export function qrDataUrl(text: string, scale = 4): Promise<string> {
  return toDataURL(text, { scale });
}

export async function qrSvgDataUrl(text: string): Promise<string> {
  return `data:image/svg+xml;base64,${btoa(await toString(text, { type: "svg" }))}`;
}
