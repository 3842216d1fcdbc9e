// Groups translations into tasks. Within a task they are sorted by table and order, so that every lane
// of a vector does the same work.
import { BOX_PAIR, PACKET, SHIFT } from '../scheme.js';
import { translationCost } from './costs.js';
import { DOWN, FARTHEST_SQUARE, type Tiers, UP } from './tiers.js';
import { IntegerList } from './work.js';

/** A task has about 15 tables, each of which leaves half a vector empty. */
const FEWEST_PAIRS = 500;
/** Cheap translations come in larger tasks, of this much work. */
const TASK_COST = 2000 * translationCost(10);
/** The code of a pair has room for twice as many. */
const MOST_LINES = 2 ** 18;

export class Shifts {
  readonly shifts = new IntegerList();
  readonly pairs = new IntegerList();
  /** Of the task in hand: the kind and order, where the input is, and the code of each pair. */
  private readonly pending = new IntegerList();
  /** By kind, and then by order from the highest down: where the next such pair goes. */
  private cursors = new Int32Array();
  private firstLine = 0;

  constructor(private readonly tiers: Tiers) {}

  /** `kind` is UP, DOWN or the square of the distance, and only the last takes an order. */
  add(kind: number, order: number, from: number, toLine: number, way: number): void {
    const { pending } = this;
    if (pending.length === 0) this.firstLine = toLine;
    pending.push((order << 8) | kind);
    pending.push(from);
    pending.push(((toLine - this.firstLine) << 12) | way);
  }

  isFull(level: number, endLine: number): boolean {
    const count = this.pending.length / 3;
    const cost = count * translationCost(this.tiers.at(level).order);
    return (count >= FEWEST_PAIRS && cost > TASK_COST) || endLine - this.firstLine > MOST_LINES;
  }

  /** Ends the task that writes the expansions of one level, up to a line. */
  close(level: number, endLine: number, tasks: IntegerList): void {
    const { pending, pairs } = this;
    if (pending.length === 0) return;
    const orders = this.tiers.at(level).order + 1;
    const keys = (FARTHEST_SQUARE + 1) * orders;
    if (this.cursors.length <= keys) this.cursors = new Int32Array(keys + 1);
    const { cursors } = this;
    cursors.fill(0, 1, keys + 1);
    cursors[0] = pairs.length / BOX_PAIR;
    this.count(orders);
    for (let key = 1; key <= keys; key++) cursors[key] += cursors[key - 1];
    const firstShift = this.shifts.length / SHIFT;
    for (let kind = 0; kind <= FARTHEST_SQUARE; kind++) this.addShifts(level, kind, orders);
    pairs.extend((BOX_PAIR * pending.length) / 3);
    this.distribute();
    tasks.add(this.firstLine, endLine, firstShift, this.shifts.length / SHIFT);
    pending.length = 0;
  }

  /** Gives each pending pair its key, and counts it there. */
  private count(orders: number): void {
    const { values, length } = this.pending;
    const { cursors } = this;
    for (let i = 0; i < length; i += 3) {
      values[i] = ((values[i] & 255) + 1) * orders - 1 - (values[i] >> 8);
      cursors[values[i] + 1]++;
    }
  }

  private distribute(): void {
    const { values, length } = this.pending;
    const { cursors } = this;
    const sorted = this.pairs.values;
    for (let i = 0; i < length; i += 3) {
      const to = BOX_PAIR * cursors[values[i]]++;
      sorted[to] = values[i + 1];
      sorted[to + 1] = values[i + 2];
    }
  }

  /** The pairs of one order take along enough of the next lower ones to fill their last vector. */
  private addShifts(level: number, kind: number, orders: number): void {
    const { cursors, tiers, shifts } = this;
    const end = cursors[(kind + 1) * orders];
    let first = cursors[kind * orders];
    if (first === end) return;
    const tier = tiers.at(level);
    if (kind === UP || kind === DOWN) {
      const other = tiers.at(kind === UP ? level + 1 : level - 1);
      const table = tiers.tableFor(kind === UP ? level + 1 : level, kind);
      shifts.add(table, other.order, tier.order, first, end);
      return;
    }
    const table = tiers.tableFor(level, kind);
    for (let key = kind * orders, order = orders - 1; first < end; key++, order--) {
      if (cursors[key + 1] <= first) continue;
      const last = Math.min(end, first + PACKET * Math.ceil((cursors[key + 1] - first) / PACKET));
      shifts.add(table, order, order, first, last);
      tier.used[kind] = Math.max(tier.used[kind], order);
      first = last;
    }
  }
}
