// Finds misspelt and misplaced keys, by walking a job beside its JSON Schema.
import type { z } from 'zod';
import { type Fault, type Path, pathName } from './document.js';
import { isRecord, nearest, quote } from './wording.js';

type Schema = z.core.JSONSchema.JSONSchema;

/** Words that people reach for, with the key that does what they mean. */
const MEANT = new Map(
  Object.entries({
    translate: ['center', 'centre', 'position', 'origin', 'offset'],
    radius: ['diameter'],
    length: ['height'],
    file: ['mesh', 'path'],
    count: ['step', 'steps', 'n', 'num'],
    from: ['start', 'min'],
    to: ['stop', 'end', 'max'],
    soundSpeed: ['c', 'speed', 'speedofsound'],
    density: ['rho'],
    wavenumber: ['k'],
    boundary: ['bc', 'material'],
    excitations: ['sources', 'incident'],
    points: ['microphones', 'receivers'],
  }).flatMap(([key, words]) => words.map((word) => [word, key])),
);

const MATERIAL_KEYS = ['soundSpeed', 'density', 'medium', 'fluid'];
const NO_SOUND_INSIDE =
  'A body that sound enters has "boundary: { fluid: { soundSpeed, density } }"; any other has no material, but a boundary such as hard, soft or { impedance: Z }. The fluid around the bodies is medium, at the top level.';

const schemas = (...values: unknown[]) => values.flat().filter(isRecord) as Schema[];

export function findUnknownKeys(job: unknown, root: Schema): Fault[] {
  const definitions: Record<string, unknown> = isRecord(root.definitions) ? root.definitions : {};
  const faults: Fault[] = [];

  /** A schema and, through references and unions, every form that it allows. */
  const forms = (schema: Schema): Schema[] => {
    const referred = definitions[schema.$ref?.split('/').pop() ?? ''];
    return [schema, ...schemas(referred, schema.anyOf, schema.oneOf, schema.allOf).flatMap(forms)];
  };

  /** Where in a job a key belongs, if anywhere. */
  const homeOf = (key: string, schema: Schema, path: Path): Path | undefined => {
    for (const { properties = {}, items } of forms(schema)) {
      if (Object.hasOwn(properties, key)) return path;
      const children = [
        ...schemas(items).map((item) => homeOf(key, item, path)),
        ...Object.entries(properties).map(([name, child]) =>
          homeOf(key, child as Schema, [...path, name]),
        ),
      ];
      const home = children.find(Boolean);
      if (home) return home;
    }
    return undefined;
  };

  const remedy = (key: string, known: string[], path: Path) => {
    const meant = MEANT.get(key.toLowerCase());
    // Moved under medium, as its spelling suggests, it would change the fluid around the body.
    if (path[0] === 'bodies' && MATERIAL_KEYS.includes(meant ?? key)) return NO_SOUND_INSIDE;
    const closest = meant && known.includes(meant) ? meant : nearest(key, known);
    const advice = [`The nearest known key is ${closest}.`];
    const home = homeOf(key, root, []);
    if (key.includes(':')) advice.unshift('Put a space after the colon.');
    if (home && home.join() !== path.filter((step) => typeof step === 'string').join()) {
      advice.unshift(`It belongs ${home.length ? `under ${pathName(home)}` : 'at the top level'}.`);
    }
    return `${advice.join(' ')} Known here: ${known.join(', ')}.`;
  };

  const walk = (value: unknown, allowed: Schema[], path: Path): void => {
    if (typeof value !== 'object' || allowed.length === 0 || faults.length >= 20) return;
    const all = allowed.flatMap(forms);
    if (Array.isArray(value)) {
      const items = schemas(...all.map((form) => form.items));
      for (const [index, item] of value.entries()) walk(item, items, [...path, index]);
    } else if (isRecord(value)) {
      const maps = narrowByShape(all, value);
      const known = [...new Set(maps.flatMap((form) => Object.keys(form.properties ?? {})))];
      for (const [key, child] of Object.entries(value)) {
        if (known.length > 0 && !known.includes(key) && faults.length < 20) {
          const message = `unknown key ${quote(key)} in ${pathName(path)}. ${remedy(key, known, path)}`;
          faults.push({ path: [...path, key], message });
        }
        const children = maps.map((form) => form.properties?.[key] ?? form.additionalProperties);
        walk(child, schemas(children), [...path, key]);
      }
    }
  };

  walk(job, [root], []);
  return faults;
}

/** A body takes the keys of its own shape, or of a file, and not those of every shape. */
function narrowByShape(forms: Schema[], value: Record<string, unknown>): Schema[] {
  const matching = forms.filter(({ properties = {} }) =>
    'shape' in value
      ? !('file' in value) && isRecord(properties.shape) && properties.shape.const === value.shape
      : 'file' in value && 'file' in properties,
  );
  return matching.length > 0 ? matching : forms;
}
