// The published packages of a built checkout.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Each package's manifest, with its `folder`. */
export function publishedPackages(root) {
  const within = (parent) => readdirSync(join(root, parent)).map((name) => join(parent, name));
  return [...within('packages'), ...within('apps'), 'native']
    .map((folder) => join(root, folder))
    .filter((folder) => existsSync(join(folder, 'package.json')))
    .map((folder) => ({
      ...JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')),
      folder,
    }))
    .filter((manifest) => !manifest.private);
}
