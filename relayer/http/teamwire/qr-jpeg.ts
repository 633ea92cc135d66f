import { encode } from "jpeg-js";
import { create } from "qrcode";

/** JPEG compresses blocks of 8 by 8 pixels, so modules of that size come out with clean edges. */
const MODULE_PIXELS = 8;
/** In modules, as ISO/IEC 18004 asks. */
const QUIET_ZONE = 4;
const RGBA = 4;
const QUALITY = 90;

export function qrJpeg(text: string): Buffer {
  const { modules } = create(text);
  const side = (modules.size + 2 * QUIET_ZONE) * MODULE_PIXELS;
  const data = Buffer.alloc(side * side * RGBA, 0xff);
  const pixelOf = (module: number): number => (module + QUIET_ZONE) * MODULE_PIXELS;
  for (let row = 0; row < modules.size; row++) {
    for (let column = 0; column < modules.size; column++) {
      if (!modules.get(row, column)) continue;
      for (let y = pixelOf(row); y < pixelOf(row + 1); y++) {
        data.fill(0, (y * side + pixelOf(column)) * RGBA, (y * side + pixelOf(column + 1)) * RGBA);
      }
    }
  }
  return encode({ data, width: side, height: side }, QUALITY).data;
}
