import type { Packed } from '../model.js';

function bufferOf(packed: Packed): ArrayBuffer {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes.buffer;
}

export const floats = (packed: Packed) => new Float32Array(bufferOf(packed));

export const integers = (packed: Packed) => new Uint32Array(bufferOf(packed));
