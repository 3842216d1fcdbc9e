// Figures are SVG with all their style in attributes, so they print and export as they look.

export const INK = '#1c2430';
export const FONT = { family: 'system-ui, "Segoe UI", Helvetica, Arial, sans-serif', size: 13 };
export const LINE_HEIGHT = 19;

type Attributes = Record<string, string | number>;

export function shape<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes,
  ...children: (Node | string)[]
): SVGElementTagNameMap[Tag] {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

export const sheet = (width: number, height: number, ...children: Node[]) =>
  shape(
    'svg',
    {
      ...{ width, height, viewBox: `0 0 ${width} ${height}`, fill: INK, color: INK },
      ...{ 'font-family': FONT.family, 'font-size': FONT.size },
    },
    ...children,
  );

export const sizeOf = (svg: Element) =>
  ['width', 'height'].map((name) => Number(svg.getAttribute(name)));

let ruler: CanvasRenderingContext2D | null;

export function widthOf(text: string): number {
  ruler ??= document.createElement('canvas').getContext('2d');
  if (!ruler) throw new Error('This browser cannot draw on a canvas.');
  ruler.font = `${FONT.size}px ${FONT.family}`;
  return ruler.measureText(text).width;
}

/** Breaks text into lines at spaces, and within a word that fills a line alone. */
export function wrapped(text: string, width: number): string[] {
  const lines = [''];
  for (const word of text.split(/(?<= )/)) {
    for (const piece of widthOf(word) > width ? [...word] : [word]) {
      const last = lines.length - 1;
      if (lines[last] && widthOf((lines[last] + piece).trimEnd()) > width) lines.push(piece);
      else lines[last] += piece;
    }
  }
  return lines;
}

/** Lines of text, the first of which has its top at `y`. */
export const paragraph = (lines: string[], x: number, y: number, attributes: Attributes = {}) =>
  lines.map((line, i) => shape('text', { x, y: y + 14 + i * LINE_HEIGHT, ...attributes }, line));

/** Centred text that can be read on any ground. */
export const haloed = (text: string, x: number, y: number) =>
  shape(
    'text',
    {
      ...{ x, y: y + 4.5, 'text-anchor': 'middle', fill: INK, stroke: 'white' },
      ...{ 'stroke-width': 3, 'stroke-linejoin': 'round', 'paint-order': 'stroke' },
    },
    text,
  );
