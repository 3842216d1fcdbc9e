// A figure is drawn anew for each width, so that its text keeps its size on a phone and on paper.
import type { ColourScale } from '../colour.js';
import { button, element, table } from '../dom.js';
import { BAR_WIDTH, colourBar, type Key, legend } from './keys.js';
import { type Cell, compose, saveCsv, savePng, saveSvg } from './save.js';

/** What a figure shows. */
export interface Picture {
  draw: (width: number) => Element;
  /** What was last drawn, where that is not an SVG element itself. */
  snapshot?: () => SVGSVGElement | undefined;
  keys?: readonly Key[];
  scales?: readonly ColourScale[];
  /** Its numbers, under a row of headings. */
  rows: () => Iterable<Cell[]>;
  /** Whether it takes both columns. */
  isWide?: boolean;
}

/** In pixels. The printed width fits A4 and Letter. The gaps are those of page.css. */
const SCREEN = { gap: 40, twoColumnsFrom: 860, widestColumn: 640 };
const PAPER = { gap: 20, width: 680 };

let isPrinting = false;

function widthFor(isWide?: boolean): number {
  if (isPrinting) return isWide ? PAPER.width : (PAPER.width - PAPER.gap) / 2;
  const whole = Math.max(240, document.querySelector('main')?.clientWidth ?? 0) - 1;
  if (isWide) return whole;
  const { gap, twoColumnsFrom, widestColumn } = SCREEN;
  return whole < twoColumnsFrom ? Math.min(whole, widestColumn) : Math.floor((whole - gap) / 2);
}

const refits = new WeakMap<Element, () => void>();

for (const type of ['resize', 'beforeprint', 'afterprint']) {
  addEventListener(type, () => {
    if (type !== 'resize') isPrinting = type === 'beforeprint';
    for (const one of document.querySelectorAll('figure')) refits.get(one)?.();
  });
}

const pageTitle = () => document.querySelector('h1')?.textContent ?? '';

function frame(
  name: string,
  caption: string,
  content: Element,
  saves: Record<string, (file: string) => void>,
) {
  const buttons = Object.entries(saves).map(([format, save]) => {
    const made = button(format, () => save(`${pageTitle().slice(0, 80)}-${name}`));
    made.ariaLabel = `Save as ${format}`;
    return made;
  });
  const made = element(
    'figure',
    '',
    content,
    element('div', 'saves', 'Save', ...buttons),
    element('figcaption', '', caption),
  );
  made.dataset.name = name;
  return made;
}

export function figure(name: string, caption: string, picture: Picture): HTMLElement {
  const { keys = [], scales = [] } = picture;
  const content = element('div', 'drawing');
  let width = 0;
  let parts: Element[] = [];
  const whole = () => {
    const drawings = parts.flatMap((part) =>
      part instanceof SVGSVGElement ? part : (picture.snapshot?.() ?? []),
    );
    return compose(drawings, `${pageTitle()}. ${caption}`, width);
  };
  const made = frame(name, caption, content, {
    PNG: (file) => savePng(file, whole()),
    SVG: (file) => saveSvg(file, whole()),
    CSV: (file) => saveCsv(file, picture.rows()),
  });
  const refit = () => {
    if (width === widthFor(picture.isWide)) return;
    width = widthFor(picture.isWide);
    made.style.width = `${width}px`;
    const drawn = [picture.draw(width), ...(keys.length > 0 ? [legend(keys, width)] : [])];
    const bars = scales.map((scale) => colourBar(scale, Math.min(width, BAR_WIDTH)));
    content.replaceChildren(...drawn, element('div', 'colour-bars', ...bars));
    parts = [...drawn, ...bars];
  };
  refits.set(made, refit);
  refit();
  return made;
}

/** A table with a name at the start of each row, and then values of one quantity. */
export function tableFigure(
  name: string,
  caption: string,
  [head, ...rows]: Cell[][],
  { label, show }: { label: string; show: (value: number) => string },
): HTMLElement {
  const textOf = (cell: Cell) => (typeof cell === 'number' ? show(cell) : cell);
  const content = table(
    head.map(String),
    rows.map((cells) => cells.map(textOf)),
  );
  const titles = head.map((title, column) => (column ? `${label} at ${title}` : title));
  const made = frame(name, caption, content, { CSV: (file) => saveCsv(file, [titles, ...rows]) });
  made.className = 'listing';
  return made;
}
