import { library } from '../../tsup.base.js';

// tsup would bundle an optional dependency, which then could not find its addon.
export default { ...library, external: ['@scatterwave/native'] };
