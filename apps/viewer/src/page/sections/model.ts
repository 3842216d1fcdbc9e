// The model of a job: its groups, their boundary conditions, and what lies around them.
import type { PartView, Preview, Setting } from '../../model.js';
import { choice, controls, figures, following, section } from '../dom.js';
import { modelExhibit } from '../draw/model.js';
import { type Pose, Viewport } from '../draw/viewport.js';
import { figure } from '../figure/figure.js';
import type { Key } from '../figure/keys.js';
import { count, excitationName } from '../format.js';

/** Light enough to be shaded, and apart under colour blindness: Paul Tol's light scheme. */
const COLOURS = [
  '#77aadd',
  '#ee8866',
  '#eedd88',
  '#44bb99',
  '#ffaabb',
  '#99ddff',
  '#aaaa00',
  '#bbcc33',
];
const OTHERS: Key = {
  name: 'others; point at one for its name',
  colour: '#dddddd',
  symbol: 'square',
};

/** One key for each name, as far as the colours go. */
function keysFor(names: string[]): Key[] {
  const distinct = [...new Set(names)].slice(0, COLOURS.length);
  const keys = distinct.map((name, i): Key => ({ name, colour: COLOURS[i], symbol: 'square' }));
  return names.map((name) => keys[distinct.indexOf(name)] ?? OTHERS);
}

const fullName = ({ name, boundary }: PartView) => (boundary ? `${name}: ${boundary}` : name);

type Extras = Pick<Preview, 'microphones'> & Partial<Pick<Preview, 'frames' | 'defects' | 'unit'>>;

export function modelSection(setting: Setting, extras: Extras, pose: Pose): HTMLElement {
  const { parts, ground, excitations } = setting;
  const { microphones, frames, defects, unit } = extras;
  const hasConditions = parts.length > 1 && parts.every(({ boundary }) => boundary);
  const options = hasConditions ? ['Group', 'Boundary condition'] : [];
  const colour = choice(
    'Colour by',
    options,
    Number(hasConditions && parts.length > COLOURS.length),
  );
  const names = excitations.map((_, index) => excitationName(setting, index));
  const incident = choice('Excitation', names);
  const viewport = new Viewport(pose, true);
  const some = (drawn: number, all: number, nouns: string) =>
    drawn < all ? ` ${count(drawn)} of ${count(all)} ${nouns} are drawn.` : '';

  const drawn = following([colour, incident], () => {
    const { exhibit, leftOut } = modelExhibit({
      ...{ parts, frames, unit, defects: defects?.lines },
      keys: keysFor(parts.map((part) => (colour.index ? part.boundary : fullName(part)))),
      around: { ground, microphones, excitation: excitations.at(incident.index) },
    });
    const caption = [
      parts.length === 0 && defects?.count ? 'The defects' : 'The model',
      names.length > 0 ? `, with ${names[incident.index]}.` : '.',
      leftOut,
      some(microphones.points.length, microphones.count, 'microphones'),
      some(defects?.lines.length ?? 0, defects?.count ?? 0, 'defects'),
    ];
    return [figure('model', caption.join(''), viewport.show(exhibit))];
  });
  return section('Model', controls(colour.control, incident.control), figures(drawn));
}
