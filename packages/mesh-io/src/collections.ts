/** A list of numbers that grows outside the JavaScript heap. */
export class NumberList {
  data: Float64Array;
  length = 0;

  constructor(capacity = 0) {
    this.data = new Float64Array(Math.max(capacity, 256));
  }

  push(value: number): void {
    if (this.length === this.data.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.data);
      this.data = larger;
    }
    this.data[this.length++] = value;
  }

  view(): Float64Array {
    return this.data.subarray(0, this.length);
  }
}

/** For each row of `width` words, the index of the first row that equals it. */
export function firstEqualRows(words: Uint32Array, width: number): Uint32Array {
  const count = words.length / width;
  const mask = 2 ** Math.ceil(Math.log2(2 * count + 2)) - 1;
  const table = new Int32Array(mask + 1).fill(-1);
  const first = new Uint32Array(count);
  for (let row = 0; row < count; row++) {
    const start = row * width;
    let sum = 0;
    let hash = 0;
    for (let k = 0; k < width; k++) {
      sum = (sum + words[start + k]) | 0;
      hash = Math.imul(hash ^ words[start + k], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    // Rows of vertex numbers start near one another, which suits the cache; collisions scatter.
    const stride = (Math.imul(hash, 0x85ebca6b) >>> 6) | 1;
    for (let slot = (3 * sum) & mask; ; slot = (slot + stride) & mask) {
      if (table[slot] < 0) table[slot] = row;
      const other = table[slot] * width;
      let k = 0;
      while (k < width && words[other + k] === words[start + k]) k++;
      if (k === width) {
        first[row] = table[slot];
        break;
      }
    }
  }
  return first;
}

/** Sets that can be joined. The smallest member stands for its set. */
export class DisjointSets {
  private readonly parent: Uint32Array;

  constructor(count: number) {
    this.parent = new Uint32Array(count);
    for (let i = 0; i < count; i++) this.parent[i] = i;
  }

  find(member: number): number {
    const { parent } = this;
    let at = member;
    while (parent[at] !== at) {
      parent[at] = parent[parent[at]];
      at = parent[at];
    }
    return at;
  }

  /** Returns whether the two were in different sets. */
  join(a: number, b: number): boolean {
    const rootA = this.find(a);
    const rootB = this.find(b);
    this.parent[Math.max(rootA, rootB)] = Math.min(rootA, rootB);
    return rootA !== rootB;
  }
}

export function appendTo<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
