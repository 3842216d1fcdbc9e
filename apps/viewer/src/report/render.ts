import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Preview, Report } from '../model.js';
import { gather } from './gather.js';
import type { PreviewInput, ReportInput } from './input.js';
import { previewOf } from './setting.js';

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
export const renderReport = (input: ReportInput): string => pageOf(gather(input));

/** The text of a like page with the 3-D view of a job before it is solved, and any defects marked. */
export const renderPreview = (input: PreviewInput): string => pageOf(previewOf(input));

function pageOf(content: Report | Preview): string {
  // Without a "<", no name in the data can end the script element or open a comment in it.
  const data = JSON.stringify(content).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeText(content.title)} · Scatterwave</title>
<style>${asset('page.css')}</style>
</head>
<body>
<noscript>This page needs JavaScript.</noscript>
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
