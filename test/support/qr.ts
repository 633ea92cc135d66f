import jsQR from "jsqr";
import { PNG } from "pngjs";

/** The text in a QR code that comes as a PNG in a data URL. */
export function readQr(dataUrl) {
  const { data, width, height } = PNG.sync.read(Buffer.from(dataUrl.replace("data:image/png;base64,", ""), "base64"));
  return jsQR(new Uint8ClampedArray(data), width, height)?.data;
}
