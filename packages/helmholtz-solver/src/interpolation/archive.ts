// The whole outputs of the solves, of which as many stay decoded as fit in a bound.
import type { Vec3 } from '@scatterwave/support';
import type { SampleRecord } from '../storage/sample-record.js';
import { addMultiple, complex } from '../support/complex.js';
import type { Part } from './layout.js';
import { openSample } from './sampling.js';
import { delayed } from './series.js';

const MOST_DECODED_BYTES = 2 ** 27;

/** A solve's share in a result: for each part, a factor on its values without their delays. */
export interface Term {
  /** Of the solve, in the list of wavenumbers. */
  readonly index: number;
  readonly wavenumber: number;
  readonly factors: readonly (readonly [re: number, im: number])[];
}

export class Archive {
  /** In the order of their last use. */
  private readonly decoded = new Map<string, SampleRecord>();
  private bytes = 0;

  constructor(
    private readonly recall: (index: number, track: number) => Promise<Uint8Array> | Uint8Array,
  ) {}

  /** The sum of the terms, with the `delays` about `focus` put back for `wavenumber`. */
  async combine(
    { track, focus }: { readonly track: number; readonly focus: Vec3 },
    parts: readonly Part[],
    delays: readonly Float64Array[],
    terms: readonly Term[],
    wavenumber: number,
  ): Promise<SampleRecord> {
    const sums = delays.map(({ length }) => new Float64Array(2 * length));
    let silent: SampleRecord['silent'] = [];
    for (const term of terms) {
      const key = `${term.index} ${track} ${focus}`;
      let record = this.take(key);
      if (!record) {
        const stored = openSample(await this.recall(term.index, track), parts, term.wavenumber);
        const plain = stored.parts.map((values, i) => delayed(values, delays[i], -term.wavenumber));
        record = { ...stored, parts: plain };
      }
      this.keep(key, record);
      for (const [i, values] of record.parts.entries())
        addMultiple(sums[i], complex(...term.factors[i]), values);
      silent = record.silent;
    }
    return { wavenumber, parts: sums.map((sum, i) => delayed(sum, delays[i], wavenumber)), silent };
  }

  private take(key: string): SampleRecord | undefined {
    const record = this.decoded.get(key);
    if (record) this.bytes -= bytesOf(record);
    this.decoded.delete(key);
    return record;
  }

  private keep(key: string, record: SampleRecord): void {
    this.take(key);
    this.decoded.set(key, record);
    this.bytes += bytesOf(record);
    for (const oldest of this.decoded.keys()) {
      if (this.bytes <= MOST_DECODED_BYTES) break;
      this.take(oldest);
    }
  }
}

const bytesOf = ({ parts }: SampleRecord) => parts.reduce((sum, part) => sum + part.byteLength, 0);
