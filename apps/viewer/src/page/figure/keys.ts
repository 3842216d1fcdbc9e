// Legends and colour bars.
import { ticks } from 'd3-array';
import { type ColourScale, fractionOf, paint, paletteOf, STEPS } from '../colour.js';
import { number, scientific } from '../format.js';
import { INK, LINE_HEIGHT, paragraph, shape, sheet, widthOf, wrapped } from '../svg.js';

/** Outlines about the origin, and whether they are filled. */
const SYMBOLS = {
  line: ['M-9,0H9', false],
  dashes: ['M-9,0h4m3,0h4m3,0h4', false],
  cross: ['M-4,-4L4,4M-4,4L4,-4', false],
  ring: ['M-2.5,0a2.5,2.5 0 1 0 5,0a2.5,2.5 0 1 0-5,0', false],
  dot: ['M-4,0a4,4 0 1 0 8,0a4,4 0 1 0-8,0', true],
  diamond: ['M-6,0L0,6L6,0L0,-6Z', true],
  square: ['M-6,-6h12v12h-12Z', true],
} as const;

/** An entry of a legend. */
export interface Key {
  name: string;
  colour: string;
  symbol: keyof typeof SYMBOLS;
}

export const SOURCE: Key = { name: 'point source', colour: '#d1262e', symbol: 'dot' };
export const MICROPHONE: Key = { name: 'microphone', colour: '#10151c', symbol: 'diamond' };
export const NO_FLUID = '#dfe2e6';

export function symbolAt({ colour, symbol }: Key, x: number, y: number): SVGElement {
  const [d, isFilled] = SYMBOLS[symbol];
  const style = isFilled
    ? { fill: colour, stroke: 'white', 'stroke-width': 1 }
    : { fill: 'none', stroke: colour, 'stroke-width': 2.2 };
  return shape('path', { d, transform: `translate(${x},${y})`, ...style });
}

const INDENT = 25;
const GAP = 16;

/** The keys in centred rows. */
export function legend(keys: readonly Key[], width: number): SVGSVGElement {
  const rows: { entries: SVGElement[]; used: number; height: number }[] = [];
  for (const key of keys) {
    const lines = wrapped(key.name, width - INDENT);
    const length = INDENT + Math.max(...lines.map(widthOf));
    if ((rows.at(-1)?.used ?? Infinity) + length > width) {
      rows.push({ entries: [], used: 0, height: 0 });
    }
    const row = rows[rows.length - 1];
    row.entries.push(symbolAt(key, row.used + 10, 9.5), ...paragraph(lines, row.used + INDENT, 0));
    row.used += length + GAP;
    row.height = Math.max(row.height, lines.length * LINE_HEIGHT);
  }
  let top = 4;
  const groups = rows.map(({ entries, used, height }) => {
    const transform = `translate(${(width - used + GAP) / 2},${top})`;
    top += height;
    return shape('g', { transform }, ...entries);
  });
  const made = sheet(width, top, ...groups);
  made.classList.add('legend');
  return made;
}

export const BAR_WIDTH = 350;

/** An end beyond which there are values is pointed, and marked ≤ or ≥. */
export function colourBar(scale: ColourScale, width: number): SVGSVGElement {
  const { domain, label, clipped } = scale;
  // Small values share one power of ten, which leaves room for enough ticks.
  const size = Math.max(...domain.map(Math.abs));
  const factor = size < 0.01 ? 10 ** Math.floor(Math.log10(size)) : 1;
  const title = wrapped(
    factor === 1 ? label : label.replace('(', `(${scientific(factor)} `),
    width,
  );
  const [left, length, top] = [28, width - 56, 8 + title.length * LINE_HEIGHT];
  const tickAt = (value: number, lead = '') => ({
    x: left + length * fractionOf(domain, value),
    text: lead + number(value / factor),
  });
  const ends = domain.map((value, end) => tickAt(value, clipped[end] ? ['≤ ', '≥ '][end] : ''));
  const between = ticks(...domain, length / 60)
    .map((value) => tickAt(value))
    .filter(({ x, text }) =>
      ends.every((end) => Math.abs(end.x - x) > widthOf(end.text + text) / 2 + 8),
    );
  const steps = new Float32Array(STEPS).map((_, step) => step);
  const ramp = paint(steps, STEPS, { ...scale, domain: [0, STEPS - 1] });
  const tips = ends.flatMap(({ x }, end) => {
    const [r, g, b] = paletteOf(scale.map).subarray(4 * end * (STEPS - 1));
    const d = `M${x},${top}l${end ? 9 : -9},6L${x},${top + 12}Z`;
    return clipped[end] ? shape('path', { d, fill: `rgb(${r},${g},${b})` }) : [];
  });
  const made = sheet(
    width,
    top + 36,
    ...paragraph(title, width / 2, 4, { 'text-anchor': 'middle' }),
    shape('image', {
      ...{ x: left, y: top, width: length, height: 12 },
      ...{ href: ramp.toDataURL(), preserveAspectRatio: 'none' },
    }),
    ...tips,
    ...[ends[0], ...between, ends[1]].map(({ x, text }) =>
      shape(
        'g',
        { class: 'tick' },
        shape('path', { d: `M${x},${top + 12}v5`, stroke: INK }),
        ...paragraph([text], x, top + 16, { 'text-anchor': 'middle' }),
      ),
    ),
  );
  made.classList.add('colour-bar');
  return made;
}
