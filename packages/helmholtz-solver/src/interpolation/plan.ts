// Chooses the wavenumbers to solve, round by round, until all the others can be interpolated.
import { createPause } from '@scatterwave/support';
import { GOLDEN } from '../observables/observable.js';
import { relativeTo } from '../support/complex.js';
import { Band, type Prediction } from './band.js';
import { type Knot, type Reading, sizeBy, type Track } from './series.js';

/** A fit needs this many knots before its errors mean anything. */
const FEWEST_KNOTS = 6;
/** A stretch with more knots is halved. Its band has the second number more on each side. */
const STRETCH = { knots: 10, margin: 8 };
/** Trends and small resonators change within an octave, however small the body. */
const WIDEST_RATIO = 2;
/** The error may be this many times the deviation. */
const DEVIATION_SAFETY = 2;
/** A wavenumber is solved if it is this many times nearer to a pole than any knot is. */
const NEARER = 2;
/** A stretch gets one more solve in a round for each of these multiples of the tolerance that it exceeds. */
const HASTE = [4, 20];
/** Gaps are cut up to this share off their middle, since even knots confuse long delays with short ones. */
const JITTER = 0.1;

/** Positions from `start` up to but not including `end`. */
interface Stretch {
  readonly start: number;
  readonly end: number;
}

/** A position to solve, and how many times its error may exceed the tolerance. */
interface Need {
  readonly position: number;
  readonly excess: number;
  /** Whether it is needed to pin down a pole, whatever its error. */
  readonly isResonant?: boolean;
}

const range = (start: number, end: number) =>
  Array.from({ length: Math.max(0, end - start) }, (_, i) => start + i);

/** The choices depend only on the readings, so a sweep that is given the same ones again repeats them. */
export class Plan {
  private readonly knots = new Map<number, Knot>();
  /** Positions that were solved to no avail. */
  private readonly lost = new Set<number>();
  /** For each knot that a band had predicted: in which round, and whether within the tolerance. */
  private readonly tests = new Map<number, { round: number; isPassed: boolean }>();
  private bands: (Stretch & { band: Band; key: string; needs: Need[] })[] = [];
  private round = 0;

  /** `wavenumbers` are distinct and ascending. The positions in `first` are solved in any case. */
  constructor(
    private readonly wavenumbers: readonly number[],
    private readonly tracks: readonly Track[],
    private readonly first: readonly number[] = [],
  ) {}

  isOpen(position: number): boolean {
    return !this.knots.has(position) && !this.lost.has(position);
  }

  /** The band from which an open position is interpolated. */
  bandAt(position: number): Band | undefined {
    const band = this.bands.find(({ start, end }) => start <= position && position < end)?.band;
    const knots = band?.knots ?? [];
    const isWithin = knots[0]?.position < position && position < knots[knots.length - 1].position;
    return isWithin ? band : undefined;
  }

  /** Takes a reading of each track, or none if the solve is not to be trusted. */
  async add(position: number, given?: readonly Reading[]): Promise<void> {
    if (!given) {
      this.lost.add(position);
      return;
    }
    const wavenumber = this.wavenumbers[position];
    const band = this.bandAt(position);
    const readings = [];
    let isPassed = true;
    for (const [t, reading] of given.entries()) {
      const measures = await this.tracks[t].weigh(wavenumber, reading);
      readings.push({ ...reading, measures });
      for (const [s, { values }] of (await band?.predict(t, wavenumber))?.entries() ?? []) {
        const own = reading.values[s];
        const miss = sizeBy(
          measures[s],
          (i) => (own[2 * i] - values[2 * i]) ** 2 + (own[2 * i + 1] - values[2 * i + 1]) ** 2,
        );
        isPassed &&= miss <= this.tracks[t].series[s].tolerance;
      }
    }
    if (band) this.tests.set(position, { round: this.round, isPassed });
    this.knots.set(position, { position, wavenumber, readings });
  }

  /** The positions to solve next, ascending. None once all that are open can be interpolated. */
  async next(signal?: AbortSignal): Promise<number[]> {
    this.round++;
    let chosen = this.groundwork();
    if (chosen.length === 0 && this.knots.size >= FEWEST_KNOTS) {
      await this.refit(createPause(signal));
      chosen = this.bands.flatMap((stretch) => this.choose(stretch, stretch.needs));
    }
    return [...new Set(chosen)].sort((a, b) => a - b);
  }

  /** What is solved whatever the readings say. */
  private groundwork(): number[] {
    const { wavenumbers } = this;
    const last = wavenumbers.length - 1;
    // A solve that failed may have met a resonance, so nothing beside it is guessed.
    const beside = [...this.lost].flatMap((position) => [position - 1, position + 1]);
    const chosen = new Set(
      [0, last, ...this.first, ...beside].filter((at) => at >= 0 && at <= last && this.isOpen(at)),
    );
    for (;;) {
      const gaps = this.gapsIn({ start: 0, end: last + 1 }, chosen);
      const ends = ({ start, end }: Stretch) => [wavenumbers[start - 1], wavenumbers[end]];
      const widthOf = (gap: Stretch) => ends(gap)[1] - ends(gap)[0];
      const wide = gaps.find((gap) => ends(gap)[1] > WIDEST_RATIO * ends(gap)[0]);
      if (wide) {
        const [low, high] = ends(wide);
        const steps = Math.ceil(Math.log(high / low) / Math.log(WIDEST_RATIO));
        chosen.add(this.nearest(wide, high / (high / low) ** (1 / steps)));
      } else if (gaps.length > 0 && this.knots.size + chosen.size < FEWEST_KNOTS) {
        chosen.add(this.middleOf(gaps.reduce((a, b) => (widthOf(b) > widthOf(a) ? b : a))));
      } else {
        return [...chosen];
      }
    }
  }

  /** The runs of open positions. */
  private gapsIn({ start, end }: Stretch, taken?: ReadonlySet<number>): Stretch[] {
    const gaps: Stretch[] = [];
    for (let from = start, position = start; position <= end; position++) {
      if (position < end && this.isOpen(position) && !taken?.has(position)) continue;
      if (position > from) gaps.push({ start: from, end: position });
      from = position + 1;
    }
    return gaps;
  }

  private nearest({ start, end }: Stretch, wavenumber: number): number {
    const distance = (position: number) => Math.abs(this.wavenumbers[position] - wavenumber);
    return range(start, end).reduce((a, b) => (distance(b) < distance(a) ? b : a));
  }

  private middleOf(gap: Stretch): number {
    const [low, high] = [this.wavenumbers[gap.start - 1], this.wavenumbers[gap.end]];
    const share = 0.5 + JITTER * (2 * (((gap.start + gap.end) * GOLDEN) % 1) - 1);
    return this.nearest(gap, low + share * (high - low));
  }

  /** Halves the stretches that have filled up, and fits those whose knots have changed. */
  private async refit(pause: () => Promise<void>): Promise<void> {
    const knots = [...this.knots.values()].sort((a, b) => a.position - b.position);
    const halved = (stretch: Stretch): Stretch[] => {
      const { start, end } = stretch;
      const own = knots.filter(({ position }) => start <= position && position < end);
      if (own.length <= STRETCH.knots) return [{ start, end }];
      const cut = own[own.length >> 1].position;
      return [...halved({ start, end: cut }), ...halved({ start: cut, end })];
    };
    const earlier = new Map(this.bands.map((one) => [one.key, one]));
    const stretches =
      this.bands.length > 0 ? this.bands : [{ start: 0, end: this.wavenumbers.length }];
    const bands = [];
    for (const stretch of stretches.flatMap(halved)) {
      const gaps = this.gapsIn(stretch);
      if (gaps.length === 0) continue;
      const [from, to] = [stretch.start, stretch.end].map(
        (edge) => knots.filter(({ position }) => position < edge).length,
      );
      // At an end of the list, the other side makes up for the margin that is missing.
      const least = 2 * STRETCH.margin;
      const used = knots.slice(
        Math.max(0, Math.min(from - STRETCH.margin, knots.length - least)),
        Math.max(to + 1 + STRETCH.margin, least),
      );
      const key = JSON.stringify([gaps, used.map(({ position }) => position)]);
      const known = earlier.get(key);
      await pause();
      const band =
        known?.band ?? new Band(this.tracks, used, this.bandAt(gaps[0].start)?.poles ?? []);
      const needs = known?.needs ?? (await this.needsOf(band, gaps, pause));
      bands.push({ ...stretch, band, key, needs });
    }
    this.bands = bands;
  }

  /** For each gap its position of most need, with the worst first. */
  private async needsOf(band: Band, gaps: Stretch[], pause: () => Promise<void>): Promise<Need[]> {
    const needAt = async (position: number): Promise<Need> => {
      let excess = 0;
      for (const [t, { series }] of this.tracks.entries()) {
        await pause();
        for (const [s, one] of (await band.predict(t, this.wavenumbers[position])).entries())
          excess = Math.max(excess, relativeTo(boundOf(one), series[s].tolerance));
      }
      return { position, excess };
    };
    const needs: Need[] = [];
    for (const gap of gaps) {
      const resonant = this.resonantIn(gap, band);
      if (resonant !== undefined) {
        needs.push({ position: resonant, excess: Infinity, isResonant: true });
        continue;
      }
      let need = await needAt(this.middleOf(gap));
      if (need.excess <= 1) {
        for (const position of range(gap.start, gap.end)) {
          const other = await needAt(position);
          if (other.excess > need.excess) need = other;
        }
      }
      needs.push(need);
    }
    return needs.sort((a, b) => Number(b.excess > a.excess) - Number(b.excess < a.excess));
  }

  /** The position nearest to a pole that the knots see only from afar, however weak it seems to them. */
  private resonantIn(gap: Stretch, { poles, knots }: Band): number | undefined {
    for (const { re, im } of poles) {
      const distance = (wavenumber: number) => Math.hypot(wavenumber - re, im);
      const nearest = this.nearest(gap, re);
      for (const position of [nearest, nearest - 1, nearest + 1]) {
        if (position < gap.start || position >= gap.end) continue;
        const own = this.wavenumbers[position];
        // From one side alone, a near pole looks like a farther and stronger one.
        const isUnseen = knots.every(
          ({ wavenumber }) =>
            (wavenumber - re) * (own - re) < 0 || NEARER * distance(own) < distance(wavenumber),
        );
        if (isUnseen) return position;
      }
    }
    return undefined;
  }

  /** A stretch is done when its estimates pass, and its latest solves came out as predicted. */
  private choose({ start, end }: Stretch, needs: readonly Need[]): number[] {
    // Until a pole is pinned down, the errors elsewhere look worse than they are.
    const resonant = needs.filter(({ isResonant }) => isResonant);
    if (resonant.length > 0) return resonant.map((need) => need.position);
    const [{ excess, position }] = needs;
    if (excess > 1) {
      const count = 1 + HASTE.filter((multiple) => excess > multiple).length;
      return needs.slice(0, count).flatMap((need) => (need.excess > 1 ? need.position : []));
    }
    const tests = [...this.tests].filter(([at]) => start <= at && at < end).map(([, test]) => test);
    const latest = Math.max(...tests.map(({ round }) => round));
    const isProven =
      tests.length > 0 && tests.every(({ round, isPassed }) => isPassed || round < latest);
    return isProven ? [] : [position];
  }
}

/** The best guess of a prediction's relative error. */
export const errorOf = ({ deviation, inherited }: Prediction) => Math.hypot(deviation, inherited);

const boundOf = ({ deviation, inherited }: Prediction) =>
  Math.hypot(DEVIATION_SAFETY * deviation, inherited);
