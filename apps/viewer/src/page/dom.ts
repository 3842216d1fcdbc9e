// Elements are built from nodes and strings, never from markup, so names stay text.

export type Child = Node | string | false | undefined;

export const present = (children: Child[]) =>
  children.filter((child): child is Node | string => child !== false && child !== undefined);

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...present(children));
  return made;
}

export const section = (title: string, ...children: Child[]) =>
  element('section', '', element('h2', '', title), ...children);

export const figures = (...children: Child[]) => element('div', 'figures', ...children);

export const controls = (...children: Child[]) => element('div', 'controls', ...children);

export function table(head: string[], rows: string[][]): HTMLElement {
  const row = (tag: 'th' | 'td', cells: string[]) =>
    element('tr', '', ...cells.map((cell) => element(tag, '', cell)));
  const body = element('tbody', '', ...rows.map((cells) => row('td', cells)));
  const whole = element('table', '', element('thead', '', row('th', head)), body);
  const made = element('div', 'table', whole);
  // It may scroll, which takes the focus in some browsers only.
  made.tabIndex = 0;
  return made;
}

export function button(label: string, onClick: () => void): HTMLElement {
  const made = element('button', '', label);
  made.addEventListener('click', onClick);
  return made;
}

/** A labelled list to choose from. `control` is undefined where there is nothing to choose. */
export interface Chooser {
  control?: HTMLElement;
  index: number;
}

export function choice(label: string, options: string[], index = 0): Chooser {
  const state: Chooser = { index };
  if (options.length < 2) return state;
  const select = element('select', '', ...options.map((text) => element('option', '', text)));
  select.selectedIndex = index;
  select.ariaLabel = label;
  select.addEventListener('change', () => {
    state.index = select.selectedIndex;
  });
  state.control = element('label', '', label, select);
  return state;
}

/** Calls `update` now, and whenever one of the choices changes. */
function watch(choices: Chooser[], update: () => void): void {
  for (const { control } of choices) control?.addEventListener('change', update);
  update();
}

/** Content that is drawn again whenever one of the choices changes. */
export function following(choices: Chooser[], draw: () => Child[]): HTMLElement {
  const holder = element('div', 'contents');
  watch(choices, () => holder.replaceChildren(...present(draw())));
  return holder;
}
