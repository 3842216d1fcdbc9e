// The codes of errors and warnings, and the environment variables, in the built packages.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { publishedPackages } from './packages.js';

/** Signals, and the signature of saved bytes, are spelt as codes are. */
const CODE = /^(?!SIG[A-Z]+$|SCATWAVE$)[A-Z][A-Z_]{4,}$/;
const COMPARISONS = [
  ts.SyntaxKind.EqualsEqualsEqualsToken,
  ts.SyntaxKind.ExclamationEqualsEqualsToken,
];

/** A code that is only compared with others may no longer be raised. */
const isOnlyRead = ({ parent }) =>
  ts.isArrayLiteralExpression(parent) ||
  ts.isCaseClause(parent) ||
  (ts.isBinaryExpression(parent) && COMPARISONS.includes(parent.operatorToken.kind));

export function codeNames(root) {
  const names = [];
  function visit(node) {
    if (ts.isStringLiteral(node) && CODE.test(node.text) && !isOnlyRead(node))
      names.push(`code ${node.text}`);
    if (ts.isPropertyAccessExpression(node) && node.name.text.startsWith('SCATTERWAVE_'))
      names.push(`environment ${node.name.text}`);
    ts.forEachChild(node, visit);
  }
  for (const { name, folder } of publishedPackages(root)) {
    // It has no code of its own, and its bundle holds the constants of three.js.
    if (name === '@scatterwave/viewer') continue;
    for (const file of readdirSync(join(folder, 'dist'), { recursive: true })) {
      if (!file.endsWith('.js')) continue;
      const text = readFileSync(join(folder, 'dist', file), 'utf8');
      visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
    }
  }
  return names;
}
