// What the built packages give at run time: their entry points, commands and exported values.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publishedPackages } from './packages.js';

export async function valueNames(root) {
  const names = [];
  for (const { name, folder, exports = {}, bin = {} } of publishedPackages(root)) {
    for (const command of Object.keys(bin)) names.push(`bin ${name} ${command}`);
    for (const [subpath, target] of Object.entries(exports)) {
      const entry = name + subpath.slice(1);
      const files = typeof target === 'string' ? { default: target } : target;
      for (const [condition, file] of Object.entries(files)) {
        if (!existsSync(join(folder, file))) continue;
        names.push(`entry ${entry} ${condition}`);
        if (!file.endsWith('.js')) continue;
        const where = condition === 'default' ? '' : ` (${condition})`;
        const module = await import(pathToFileURL(join(folder, file)).href);
        names.push(...Object.keys(module).map((key) => `value ${entry} ${key}${where}`));
      }
    }
  }
  return names;
}
