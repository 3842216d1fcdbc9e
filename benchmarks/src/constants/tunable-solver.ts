// The solver's built bundle, rewritten in memory so that its constants can be changed and watched.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type * as Solver from '@scatterwave/helmholtz-solver';

export type Library = typeof Solver;
type Value = number | Readonly<Record<string, number>>;

/** The part of the solver's `Equation` through which every product with a matrix goes. */
interface Multiplier {
  multiply(xs: Float64Array[], ...rest: unknown[]): Promise<Float64Array[]>;
}

interface Bundle extends Library {
  readonly tuned: Record<string, Value>;
  readonly Equation: { readonly prototype: Multiplier };
}

/** `NAME`, or `NAME.member` for one number of an object, and another value for it. */
export interface Change {
  readonly name: string;
  readonly value: number;
}

export const constantOf = (name: string): string => name.split('.')[0];

/** Makes the constants members of one exported object. One copy then serves all changes, and stays compiled. */
async function importRewritten(constants: readonly string[]): Promise<Bundle> {
  const path = createRequire(import.meta.url).resolve('@scatterwave/helmholtz-solver');
  const { resolve } = createRequire(path);
  const source = readFileSync(path, 'utf8');
  // The bundler puts a digit after a name that stands twice.
  const unclear = constants.filter(
    (name) => source.match(new RegExp(`^var ${name}\\d* = `, 'gm'))?.join() !== `var ${name} = `,
  );
  if (unclear.length > 0)
    throw new Error(`The solver's bundle must define each of these once: ${unclear.join(', ')}.`);
  const body = source
    .replace(new RegExp(`(?:^var )?\\b(${constants.join('|')})\\b`, 'gm'), 'tuned.$1')
    .replace(
      /(?<=from "|import\(")@scatterwave\/[^"]+/g,
      (name) => pathToFileURL(resolve(name)).href,
    );
  const text = `export const tuned = {};\n${body}\nexport { Equation };\n//# sourceURL=tunable-solver.js`;
  return import(`data:text/javascript;base64,${Buffer.from(text).toString('base64')}`);
}

export class TunableSolver {
  private readonly usual: Readonly<Record<string, Value>>;
  private changed: Readonly<Record<string, Value>> = {};
  private reads = new Set<string>();
  private work = 0;

  private constructor(private readonly bundle: Bundle) {
    this.usual = { ...bundle.tuned };
    for (const name of Object.keys(this.usual)) {
      Object.defineProperty(bundle.tuned, name, {
        get: () => {
          this.reads.add(name);
          return this.changed[name] ?? this.usual[name];
        },
      });
    }
    const { prototype } = bundle.Equation;
    const { multiply } = prototype;
    const count = (xs: readonly Float64Array[]) => {
      for (const x of xs) this.work += x.length / 2;
    };
    prototype.multiply = function (xs, ...rest) {
      count(xs);
      return multiply.call(this, xs, ...rest);
    };
  }

  /** Throws if one of `names` is not a number in the bundle. */
  static async load(names: readonly string[]): Promise<TunableSolver> {
    const solver = new TunableSolver(await importRewritten([...new Set(names.map(constantOf))]));
    for (const name of names) solver.usualValue(name);
    return solver;
  }

  usualValue(name: string): number {
    const [constant, member] = name.split('.');
    const whole = this.usual[constant];
    const value = typeof whole === 'object' ? whole[member] : member ? undefined : whole;
    if (value === undefined) throw new Error(`The solver's bundle has no number ${name}.`);
    return value;
  }

  /** One at a time. `work` is the sum of the unknowns over all products; `reads` are the constants used. */
  async run<T>(change: Change | undefined, task: (library: Library) => Promise<T>) {
    this.changed = change ? this.replacing(change) : {};
    this.reads = new Set();
    this.work = 0;
    const result = await task(this.bundle);
    return { result, work: this.work, reads: this.reads };
  }

  private replacing({ name, value }: Change): Record<string, Value> {
    const [constant, member] = name.split('.');
    const whole = this.usual[constant];
    return { [constant]: typeof whole === 'object' ? { ...whole, [member]: value } : value };
  }
}
