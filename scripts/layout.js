// The rules of the layout: imports point one way, and no folder of sources is crowded.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';

const MAX_FILES = 20;

const SCRIPT = /\.[cm]?[jt]s$/;
const CPP = /\.(cc|h)$/;
/** What a build starts from. It gathers the subfolders, which in turn use the files beside it. */
const ENTRY = /(^|\/)src\/(index|cli|main|page\/main)\.ts$/;

/** The paths that an import or an include may mean, the likeliest first. */
function candidates(file, specifier, packages) {
  const folder = posix.dirname(file);
  // The compiler looks beside the file, and then in the top folder of the C++.
  if (CPP.test(file)) return [folder, file.split('/')[0]].map((at) => posix.join(at, specifier));
  const owner = packages.get(specifier.split('/').slice(0, 2).join('/'));
  if (owner) return [posix.join(owner, 'src/index.ts')];
  if (!specifier.startsWith('.')) return [];
  const path = posix.join(folder, specifier);
  return [path.replace(/js$/, 'ts'), path, `${path}.ts`, posix.join(path, 'index.ts')];
}

function specifiersIn(file, text) {
  if (CPP.test(file)) return [...text.matchAll(/^\s*#\s*include\s*"(.+?)"/gm)].map(([, to]) => to);
  const specifiers = [];
  const visit = (node) => {
    const isCall =
      ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
    const named = isCall ? node.arguments[0] : (node.moduleSpecifier ?? node.argument?.literal);
    if (named && ts.isStringLiteralLike(named)) specifiers.push(named.text);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest));
  return specifiers;
}

/** Each import of one source by another, as `{ from, to }`. */
function importsAmong(sources, packages, read) {
  const known = new Set(sources);
  return sources.flatMap((from) =>
    specifiersIn(from, read(from)).flatMap((specifier) => {
      const to = candidates(from, specifier, packages).find((path) => known.has(path));
      return to ? [{ from, to }] : [];
    }),
  );
}

/**
 * An import as an arrow within the deepest folder that holds both files. Each end is a subfolder
 * with all that lies below it, or the folder's own files.
 */
function betweenFolders({ from, to }) {
  const [a, b] = [from, to].map((file) => file.split('/').slice(0, -1));
  let depth = 0;
  while (depth < a.length && a[depth] === b[depth]) depth++;
  if (depth === a.length && (depth === b.length || ENTRY.test(from))) return [];
  const end = (parts) =>
    [...parts.slice(0, depth), parts[depth] ? `${parts[depth]}/` : '*'].join('/');
  return [{ from: end(a), to: end(b), cause: `${from} imports ${to}` }];
}

/** At least one cycle of each tangle of arrows, as a list of its arrows. */
function cyclesOf(arrows) {
  const leaving = new Map(arrows.map(({ from }) => [from, new Map()]));
  for (const arrow of arrows) leaving.get(arrow.from).set(arrow.to, arrow);
  const seen = new Set();
  const cycles = [];
  const walk = (node, path) => {
    const start = path.findIndex(({ from }) => from === node);
    if (start >= 0) cycles.push(path.slice(start));
    if (seen.has(node)) return;
    seen.add(node);
    for (const arrow of leaving.get(node)?.values() ?? []) walk(arrow.to, [...path, arrow]);
  };
  for (const node of leaving.keys()) walk(node, []);
  return cycles;
}

function describeCycle(kind, cycle) {
  const ring = [cycle[0].from, ...cycle.map(({ to }) => to)].join(' → ');
  return [`A cycle of ${kind}: ${ring}`, ...cycle.flatMap(({ cause }) => cause ?? [])].join('\n  ');
}

function crowdedFolders(sources) {
  const counts = new Map();
  for (const folder of sources.map(posix.dirname))
    counts.set(folder, (counts.get(folder) ?? 0) + 1);
  return [...counts]
    .filter(([, count]) => count > MAX_FILES)
    .map(([folder, count]) => `${folder} has ${count} source files. The limit is ${MAX_FILES}.`);
}

/** What breaks the rules among `files`, which are paths from `root` with forward slashes. */
export function layoutFaults(root, files) {
  const read = (file) => readFileSync(join(root, file), 'utf8');
  const manifests = files.filter((file) => file.endsWith('/package.json'));
  const packages = new Map(
    manifests.map((file) => [JSON.parse(read(file)).name, posix.dirname(file)]),
  );
  const sources = files.filter((file) => SCRIPT.test(file) || CPP.test(file));
  const imports = importsAmong(sources, packages, read);
  return [
    ...cyclesOf(imports).map((cycle) => describeCycle('files', cycle)),
    ...cyclesOf(imports.flatMap(betweenFolders)).map((cycle) => describeCycle('folders', cycle)),
    ...crowdedFolders(sources),
  ];
}
