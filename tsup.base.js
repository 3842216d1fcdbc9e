/** Build settings that the packages share. */
export const library = {
  entry: ['src/index.ts'],
  format: 'esm',
  target: 'es2022',
  dts: true,
  clean: true,
  removeNodeProtocol: false,
};
