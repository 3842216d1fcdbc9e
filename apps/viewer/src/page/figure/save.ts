// Saves a figure as SVG or PNG, and its numbers as CSV.
import { context2d } from '../colour.js';
import { element } from '../dom.js';
import { LINE_HEIGHT, paragraph, shape, sheet, sizeOf, wrapped } from '../svg.js';

export type Cell = string | number;

const PADDING = 16;
/** A figure 540 pixels wide then prints 14 cm wide at 300 dots per inch. */
const PNG_SCALE = 3;
/** What a group must take over from the root of a drawing. */
const INHERITED = ['fill', 'text-anchor'];

function download(name: string, content: Blob): void {
  const link = element('a', '');
  link.download = name.replace(/[^\p{L}\p{N}.-]+/gu, '_');
  link.href = URL.createObjectURL(content);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Copies of the drawings, one below the other on white, and then the caption. */
export function compose(drawings: SVGSVGElement[], caption: string, width: number): SVGSVGElement {
  let top = PADDING;
  const groups = drawings.map((drawing) => {
    const [across, height] = sizeOf(drawing);
    const transform = `translate(${PADDING + (width - across) / 2},${top})`;
    const group = shape('g', { transform }, ...[...drawing.children].map((c) => c.cloneNode(true)));
    for (const name of INHERITED) group.setAttribute(name, drawing.getAttribute(name) ?? 'inherit');
    for (const extra of group.querySelectorAll('style, .cursor')) extra.remove();
    top += height;
    return group;
  });
  const lines = wrapped(caption, width);
  const size = [width + 2 * PADDING, Math.ceil(top + 8 + lines.length * LINE_HEIGHT + PADDING)];
  const paper = shape('rect', { width: size[0], height: size[1], fill: 'white' });
  return sheet(size[0], size[1], paper, ...groups, ...paragraph(lines, PADDING, top + 8));
}

/** XML has no way to hold most control characters, or half a surrogate pair. */
const textOf = (svg: SVGSVGElement) =>
  new XMLSerializer()
    .serializeToString(svg)
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd');

export function saveSvg(name: string, svg: SVGSVGElement): void {
  download(`${name}.svg`, new Blob([textOf(svg)], { type: 'image/svg+xml' }));
}

export async function savePng(name: string, svg: SVGSVGElement): Promise<void> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(textOf(svg))}`;
  await image.decode();
  const [width, height] = sizeOf(svg).map((length) => PNG_SCALE * length);
  const context = context2d(width, height);
  context.drawImage(image, 0, 0, width, height);
  context.canvas.toBlob((blob) => blob && download(`${name}.png`, blob));
}

function fieldOf(cell: Cell): string {
  // A report's fields are held in single precision, and more digits would be noise.
  if (typeof cell === 'number')
    return String(Math.fround(cell) === cell ? +cell.toPrecision(7) : +cell.toPrecision(12));
  // A spreadsheet would run a name that starts like a formula.
  const text = /^\s*[-+=@]/.test(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function saveCsv(name: string, rows: Iterable<Cell[]>): void {
  const lines = Array.from(rows, (cells) => `${cells.map(fieldOf).join(',')}\n`);
  // Without the byte-order mark, Excel misreads ° and µ.
  download(`${name}.csv`, new Blob(['\ufeff', lines.join('')], { type: 'text/csv' }));
}
