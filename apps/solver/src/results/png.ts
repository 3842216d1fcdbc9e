// A PNG of indexed colours. Node's own zlib needs no time to load or to warm up.
import { deflateSync } from 'node:zlib';

const SIGNATURE = Uint8Array.of(137, 80, 78, 71, 13, 10, 26, 10);
/** Eight bits a pixel, which index a palette; no interlacing. */
const FORMAT = [8, 3, 0, 0, 0];

const CRC_TABLE = new Uint32Array(256).map((_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 && 0xedb88320);
  return remainder;
});

function bigEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(type: string, content: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.from(type), content]);
  let crc = ~0;
  for (let i = 0; i < body.length; i++) crc = CRC_TABLE[(crc ^ body[i]) & 255] ^ (crc >>> 8);
  return Buffer.concat([bigEndian(content.length), body, bigEndian(~crc >>> 0)]);
}

interface IndexedImage {
  width: number;
  height: number;
  /** Row by row, from the top. */
  data: Uint8Array;
  /** Red, green and blue from 0 to 255. */
  palette: number[][];
  description: string;
}

export function encodePng({ width, height, data, palette, description }: IndexedImage): Uint8Array {
  // Each row starts with its filter, here none.
  const rows = new Uint8Array((width + 1) * height);
  for (let row = 0; row < height; row++)
    rows.set(data.subarray(row * width, (row + 1) * width), row * (width + 1) + 1);
  return Buffer.concat([
    SIGNATURE,
    chunk('IHDR', Uint8Array.of(...bigEndian(width), ...bigEndian(height), ...FORMAT)),
    chunk('PLTE', Uint8Array.from(palette.flat())),
    chunk('tEXt', Buffer.from(`Description\0${description}`, 'latin1')),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', new Uint8Array()),
  ]);
}
