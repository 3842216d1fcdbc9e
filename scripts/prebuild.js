// Usage: node scripts/prebuild.js PLATFORM
// Leaves the package of that platform's addon in native/build/prebuilt/PLATFORM.
import { PLATFORMS } from '../native/scripts/platforms.js';
import { prebuild } from './prebuilt.js';
import { install } from './workspace.js';

const [platform] = process.argv.slice(2);
if (!Object.hasOwn(PLATFORMS, platform)) {
  console.error(`Name one of the platforms: ${Object.keys(PLATFORMS).join(', ')}.`);
  process.exit(2);
}
install();
await prebuild(platform);
