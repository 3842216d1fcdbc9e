// Finds the addon, also when a bundler has moved this code out of its package.
import { existsSync, readFileSync } from 'node:fs';
// The banners that people give bundlers declare createRequire, dirname and fileURLToPath.
import * as nodeModule from 'node:module';
import * as nodePath from 'node:path';
import * as nodeUrl from 'node:url';

/** This package's version, which its build fills in. */
declare const PACKAGE_VERSION: string;

const FILE = 'scatterwave.node';
const NATIVE = '@scatterwave/native';
const PREBUILT = `${NATIVE}-${process.platform}-${process.arch}`;
const DEPENDENTS = ['ifgf', 'rp-quadrature', 'helmholtz-solver'];

function resolveFrom(file: string | undefined, name: string): string | undefined {
  try {
    return file && nodeModule.createRequire(file).resolve(name);
  } catch {
    return undefined;
  }
}

/** This package's folder. With pnpm, a bundle sees it only through a package that depends on it. */
function findHome(here: string): string | undefined {
  let entry = resolveFrom(here, NATIVE);
  for (const name of DEPENDENTS) {
    entry ??= resolveFrom(resolveFrom(here, `@scatterwave/${name}`), NATIVE);
  }
  return entry && nodePath.join(entry, '..', '..');
}

/** The addon's exports, or else what is wrong with the file. */
function open<Exports>(file: string): Exports | string {
  try {
    const addon = nodeModule.createRequire(file)(file);
    if (addon.version === PACKAGE_VERSION) return addon;
    return `${file} is of version ${addon.version}, not ${PACKAGE_VERSION}`;
  } catch (error) {
    return `${file} failed to load: ${String(error)}`;
  }
}

function explainAbsence(here: string, home: string | undefined, faults: string[]): string {
  if (!home) {
    const cause = faults.join(', and ') || `${NATIVE} cannot be found from ${here}`;
    const copy = `copy ${FILE} from ${PREBUILT} ${PACKAGE_VERSION} into the bundle's folder`;
    return `${cause} (install optional dependencies; or, if the program is bundled, ${copy})`;
  }
  const failure = nodePath.join(home, 'build', 'failure.txt');
  const causes = [
    ...(faults.length > 0 ? faults : [`the prebuilt addon ${PREBUILT} is not installed`]),
    ...(existsSync(failure) ? [`compiling one failed: ${readFileSync(failure, 'utf8')}`] : []),
  ];
  const script = nodePath.join(home, 'scripts', 'compile.js');
  return `${causes.join(', and ')} (with a C++17 compiler, run: node "${script}")`;
}

let loaded: unknown;

/** The exports of the first addon that loads, or else the reason for having none. */
export function findAddon<Exports extends object>(): Exports | string {
  if (loaded) return loaded as Exports;
  // A CommonJS bundle has no import.meta.
  const here = import.meta.url ? nodeUrl.fileURLToPath(import.meta.url) : __filename;
  const home = findHome(here);
  const files = [
    nodePath.join(here, '..', FILE),
    home && nodePath.join(home, 'build', FILE),
    resolveFrom(home ? nodePath.join(home, 'package.json') : here, PREBUILT),
  ];
  const faults: string[] = [];
  for (const file of files) {
    if (!file || !existsSync(file)) continue;
    const addon = open<Exports>(file);
    if (typeof addon !== 'string') {
      loaded = addon;
      return addon;
    }
    faults.push(addon);
  }
  return explainAbsence(here, home, faults);
}
