import type { Box3 } from 'three';
import { type Chooser, choice, element } from '../dom.js';
import type { Cut } from './sketch.js';

/** The controls of a cutting plane. */
export class Knife {
  readonly element: HTMLElement;
  readonly #axis: Chooser;
  readonly #slider = element('input', '');

  constructor(onChange: () => void, axis = -1) {
    this.#axis = choice('Cut open', ['No', 'Across x', 'Across y', 'Across z'], axis + 1);
    const slider = this.#slider;
    Object.assign(slider, { type: 'range', min: 0, max: 100, value: 50, disabled: axis < 0 });
    slider.ariaLabel = 'Place of the cut';
    slider.addEventListener('input', onChange);
    this.#axis.control?.addEventListener('change', () => {
      slider.disabled = this.#axis.index === 0;
      onChange();
    });
    this.element = element('span', '', this.#axis.control, slider);
  }

  through({ min, max }: Box3): Cut | undefined {
    const axis = this.#axis.index - 1;
    if (axis < 0) return undefined;
    const point = min.clone().lerp(max, this.#slider.valueAsNumber / 100);
    return { axis, at: point.getComponent(axis) };
  }
}
