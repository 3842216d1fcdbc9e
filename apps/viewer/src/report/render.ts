import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gather } from './gather.js';
import type { ReportInput } from './input.js';

/** The page may run what is in it, and load nothing. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

/** A file that the build puts beside this package's entry point. */
function asset(name: string): string {
  const entry = createRequire(import.meta.url).resolve('@scatterwave/viewer');
  return readFileSync(join(dirname(entry), name), 'utf8');
}

const escapeText = (text: string) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** The text of report.html: one page that needs no other file and no network. */
export function renderReport(input: ReportInput): string {
  // Without a "<", no name in the data can end the script element or open a comment in it.
  const data = JSON.stringify(gather(input)).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeText(input.title)} · Scatterwave</title>
<style>${asset('page.css')}</style>
</head>
<body>
<noscript>This report needs JavaScript. Its figures are also in result.json.</noscript>
<main></main>
<footer>
<details><summary>Licences of the libraries in this page</summary>
<pre>${escapeText(asset('THIRD-PARTY-NOTICES.txt'))}</pre>
</details>
</footer>
<script type="application/json" id="report">${data}</script>
<script>${asset('page.js')}</script>
</body>
</html>
`;
}
