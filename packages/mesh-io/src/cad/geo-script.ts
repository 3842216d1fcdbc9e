// A .geo script without what it says about meshing, which is ours to choose.
import { readFile, writeFile } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { asBuffer, narrowBytes } from '../text/decode.js';

/** Statements that make, change, constrain or save a mesh. `Mesh.ScalingFactor` sets the size of the model. */
const MESHING = [
  /Mesh\.(?!ScalingFactor)[\w.]+\s*[-+*/]?=(?!=)/,
  /Mesh(?=[\s(]+[\w(])/,
  /(?:Refine|Recombine|Optimize|Adapt|Partition|Relocate|Reorient|Reverse)Mesh\b/,
  /(?:SetOrder|RenumberMeshNodes|RenumberMeshElements|MeshAlgorithm|MeshSizeFromBoundary)\b/,
  /(?:Transfinite|TransfQuadTri|Recombine|Smoother|Periodic|Layers|QuadTri\w+|Save|Print)\b(?!\s*[=.])/,
  /(?:Compound\s+(?:Curve|Line|Surface|Volume)|Coherence\s+Mesh|(?:Background|BoundaryLayer)\s+Field)\b/,
];
const STATEMENT = new RegExp(
  `\\b(?:(?<meshing>${MESHING.map(({ source }) => source).join('|')})|(?<exit>(?:Exit|Abort)\\b(?!\\s*=))|(?<opens>(?:Include|Merge)\\b))[^;]{0,100000};`,
  'g',
);
const BEFORE_STATEMENT = /(?:^|[;{})]|\b(?:Else|EndIf|EndFor|Return|(?:Macro|Function)\s+\S+))\s*$/;
const BLOCK_WORD = /\b(?:(If|For|Macro|Function)|EndIf|EndFor|Return)\b/g;
const COMMENT_OR_STRING = /\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|"[^"]*"|'[^']*'/g;
const MOST_SCRIPTS = 200;
const EXITED = 'scatterwaveExited';

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Scripts are handled as bytes, one to a character, so that names keep their encoding. */
const asBytes = (text: string) => Buffer.from(text).toString('latin1');
const quoted = (path: string) => asBytes(path.includes('"') ? `'${path}'` : `"${path}"`);

/** Gmsh looks for a file beside the script that names it, and the copy lies elsewhere. */
function anchored(expression: string, folder: string): string {
  const name = expression.replace(/\s*[\r\n]\s*/g, ' ');
  const isAbsolute = `!StrCmp(StrSub(${name}, 0, 1), "/") || StrFind(${name}, ":")`;
  return `StrChoice(${isAbsolute}, ${name}, StrCat(${quoted(folder + sep)}, ${name}))`;
}

/**
 * Skips the rest of a script once it has passed an `Exit`, from the end of the blocks around that.
 * Gmsh's own `Abort` would do, but it crashes in an included file.
 */
function skipAfter(code: string, exit: number): Edit[] {
  let [depth, start] = [0, exit];
  for (const { index, 0: word, 1: opens } of code.matchAll(BLOCK_WORD)) {
    if (index >= exit && depth === 0) break;
    depth += opens ? 1 : -1;
    start = Math.max(exit, index + word.length);
  }
  return [
    { start, end: start, text: ` If (!Exists(${EXITED})) ` },
    { start: code.length, end: code.length, text: '\nEndIf\n' },
  ];
}

/** Makes the scripts that Gmsh should run, in a folder of their own where they differ from the user's. */
export class GeoScripts {
  /** The user's file for each copy. */
  readonly originals = new Map<string, string>();
  private readonly prepared = new Map<string, string>();

  constructor(private readonly folder: string) {}

  /** The path to run in place of a script. */
  async prepare(path: string, bytes: Uint8Array): Promise<string> {
    const original = resolve(path);
    const copy = join(this.folder, `script-${this.prepared.size}.geo`);
    this.prepared.set(original, original);
    const narrow = asBuffer(narrowBytes(bytes));
    const source = narrow.toString('latin1');
    const text = source.replace(/\r(?!\n)/g, '\n');
    // The code alone, at the same places.
    const code = text.replace(COMMENT_OR_STRING, (found) =>
      (found[0] === '/' ? ' ' : '"').repeat(found.length),
    );
    const here = dirname(original);
    const edits: Edit[] = [];
    let mustCopy = narrow.length !== bytes.length || text !== source || /["\r\n]/.test(original);
    for (const { index: start, 0: found, groups = {} } of code.matchAll(STATEMENT)) {
      if (!BEFORE_STATEMENT.test(code.slice(0, start).trimEnd().slice(-100))) continue;
      const end = start + found.length;
      if (!groups.opens) {
        edits.push({ start, end, text: groups.exit ? `${EXITED} = 1;` : '' });
        if (groups.exit) edits.push(...skipAfter(code, end));
        mustCopy = true;
        continue;
      }
      const name = text.slice(start + groups.opens.length, end - 1).trim();
      const inner = await this.prepareNamed(name, here);
      mustCopy ||= inner !== undefined;
      const target = inner ? quoted(inner) : anchored(name, here);
      edits.push({ start, end, text: `${groups.opens} ${target};` });
    }
    if (!mustCopy) return original;

    for (const { index, 0: found, 1: name } of code.matchAll(
      /(?<=\bShapeFromFile\s*\()([^;]*)(?=\)\s*;)/g,
    )) {
      const expression = text.slice(index, index + name.length);
      edits.push({ start: index, end: index + found.length, text: anchored(expression, here) });
    }
    const edited = applyEdits(text, edits).replace(/\bCurrentDir(?:ectory)?\b/g, () =>
      quoted(here + sep),
    );
    await writeFile(copy, edited, 'latin1');
    this.prepared.set(original, copy);
    this.originals.set(copy, path);
    return copy;
  }

  /** The copy of a script that is named by a plain string, if it needs one. */
  private async prepareNamed(expression: string, folder: string): Promise<string | undefined> {
    const name = /^["']([^"']+\.(?:geo|inc|txt))["']$/i.exec(expression)?.[1];
    if (!name || this.prepared.size >= MOST_SCRIPTS) return undefined;
    const path = resolve(folder, Buffer.from(name, 'latin1').toString());
    if (!this.prepared.has(path)) {
      // Gmsh reports a file that is missing, if the script gets that far.
      const bytes = await readFile(path).catch(() => undefined);
      if (bytes) await this.prepare(path, bytes);
    }
    const prepared = this.prepared.get(path);
    return prepared === path ? undefined : prepared;
  }
}

/** Line ends stay, so that Gmsh's messages name the user's lines. */
function applyEdits(text: string, edits: readonly Edit[]): string {
  let [edited, at] = ['', 0];
  for (const { start, end, text: replacement } of edits.toSorted(
    (a, b) => a.start - b.start || a.end - b.end,
  )) {
    edited += text.slice(at, start) + replacement + text.slice(start, end).replace(/[^\n]/g, '');
    at = end;
  }
  return edited + text.slice(at);
}
