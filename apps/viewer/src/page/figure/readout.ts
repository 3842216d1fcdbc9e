// Values beside the pointer, a finger or the keyboard's cursor.
import { element } from '../dom.js';
import { INK, shape, sizeOf } from '../svg.js';

const tooltip = element('div', 'tooltip');
tooltip.role = 'tooltip';
tooltip.ariaLive = 'polite';
document.body.append(tooltip);

const cursor = shape('circle', { class: 'cursor', r: 4.5, fill: 'white', stroke: INK });

/** At a place in the window. Without lines, it hides the readout. */
export function showReadout(lines: string[] = [], x = 0, y = 0): void {
  tooltip.textContent = lines.join('\n');
  if (lines.length === 0) cursor.remove();
  const left = Math.max(0, Math.min(x + 14, innerWidth - tooltip.offsetWidth - 20));
  const above = y - tooltip.offsetHeight - 14;
  tooltip.style.translate = `${left}px ${above < 0 ? y + 14 : above}px`;
}

for (const type of ['pointerdown', 'scroll', 'input', 'change']) {
  addEventListener(type, () => showReadout(), { capture: true, passive: true });
}
addEventListener('keydown', ({ key }) => key === 'Escape' && showReadout());

/** Shows what `describe` gives for the place under the pointer, or for one that is tapped. */
export function onPointing(
  target: HTMLElement | SVGElement,
  describe: (across: number, down: number) => string[] | undefined,
): void {
  const follow = (event: Event) => {
    if (!(event instanceof PointerEvent)) return;
    const { clientX, clientY, buttons } = event;
    const { left, top, width, height } = target.getBoundingClientRect();
    const lines = buttons ? [] : describe((clientX - left) / width, (clientY - top) / height);
    showReadout(lines, clientX, clientY);
  };
  target.addEventListener('pointermove', follow);
  target.addEventListener('pointerup', follow);
  // A finger leaves as soon as it is lifted, and its readout should stay.
  target.addEventListener('pointerleave', (event) => {
    if (event instanceof PointerEvent && event.pointerType !== 'touch') showReadout();
  });
  target.addEventListener('blur', () => showReadout());
}

/** A sample of a plot: its place in a row, and the row, which may be a curve. */
export type Sample = readonly [column: number, row: number];

export interface Samples {
  /** The length of each row. */
  lengths: readonly number[];
  /** In the plot's pixels. */
  locate: (sample: Sample) => readonly number[];
  nearest: (x: number, y: number) => Sample | undefined;
  describe: (sample: Sample) => string[];
}

export const ARROWS: Record<string, readonly [number, number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
};

/** Lets the pointer and the arrow keys pick a sample of a plot, which is marked and described. */
export function readable(plot: SVGSVGElement, label: string, samples: Samples): SVGSVGElement {
  const [width, height] = sizeOf(plot);
  let current: Sample | undefined;
  const mark = (sample: Sample) => {
    current = sample;
    const [x, y] = samples.locate(sample);
    const isDrawn = x >= -1 && x <= width + 1 && y >= -1 && y <= height + 1;
    if (isDrawn) {
      cursor.setAttribute('transform', `translate(${x},${y})`);
      plot.append(cursor);
    } else cursor.remove();
    return isDrawn ? [x / width, y / height] : [0.5, 0.5];
  };
  onPointing(plot, (across, down) => {
    const sample = samples.nearest(across * width, down * height);
    if (sample) mark(sample);
    return sample && samples.describe(sample);
  });
  plot.addEventListener('keydown', (event) => {
    const arrow = ARROWS[event.key];
    if (!arrow || !samples.lengths.some(Boolean)) return;
    event.preventDefault();
    const moved = (axis: number, count: number) =>
      current
        ? Math.max(0, Math.min(count - 1, current[axis] + arrow[axis] * (event.shiftKey ? 10 : 1)))
        : 0;
    const row = moved(1, samples.lengths.length);
    const sample = [moved(0, samples.lengths[row]), row] as const;
    const [across, down] = mark(sample);
    const box = plot.getBoundingClientRect();
    showReadout(
      samples.describe(sample),
      box.left + across * box.width,
      box.top + down * box.height,
    );
  });
  plot.tabIndex = 0;
  plot.role = 'application';
  plot.ariaLabel = `${label}. The arrow keys read values.`;
  return plot;
}
