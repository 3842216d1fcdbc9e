/** A seeded generator of numbers in [0, 1): a Weyl sequence through a 32-bit mixing function. */
export function createRandom(seed: number): () => number {
  let state = mix(seed);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return mix(state) / 2 ** 32;
  };
}

// The constants are those of MurmurHash3's finaliser (Austin Appleby, public domain).
function mix(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}

/** `count` complex numbers as re, im pairs, each part in [-1, 1). */
export function randomComplex(count: number, seed: number): Float64Array {
  const random = createRandom(seed);
  return new Float64Array(2 * count).map(() => 2 * random() - 1);
}
