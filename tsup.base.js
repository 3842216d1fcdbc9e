import { fileURLToPath } from 'node:url';

const support = fileURLToPath(new URL('packages/support/src/index.ts', import.meta.url));

/** Build settings that the packages share. */
export const library = {
  entry: ['src/index.ts'],
  format: 'esm',
  target: 'es2022',
  // Users do not get the private package. Found by a path, its types are inlined as its code is.
  dts: { compilerOptions: { paths: { '@scatterwave/support': [support] } } },
  clean: true,
  removeNodeProtocol: false,
};
