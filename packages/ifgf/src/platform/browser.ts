// In a browser: TypeScript on the calling thread, which may be a Web Worker's.
import { fail } from '../errors.js';
import type { Platform } from '../scheme.js';
import { inThreadBackend } from '../typescript/evaluate.js';

export const platform: Platform = {
  cores: () => 1,
  // Browsers do not tell. This is about what they grant a page.
  memory: () => 2 ** 32,
  async backend(choice) {
    if (choice !== 'native') return inThreadBackend;
    throw fail('BACKEND_UNAVAILABLE', "A browser has no native backend. Use 'auto' or 'ts'.");
  },
};
