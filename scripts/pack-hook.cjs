// pnpm calls this on each manifest that it packs. The prebuilt addons become dependencies only here,
// so that the workspace's lockfile never needs them from a registry.
const { addons, specifiers } = JSON.parse(process.env.SCATTERWAVE_PACKING);

function beforePacking(manifest) {
  const packed = structuredClone(manifest);
  if (packed.name === '@scatterwave/native') {
    packed.optionalDependencies = Object.fromEntries(addons.map((name) => [name, packed.version]));
  }
  for (const needs of [packed.dependencies ?? {}, packed.optionalDependencies ?? {}]) {
    for (const name of Object.keys(needs)) needs[name] = specifiers[name] ?? needs[name];
  }
  return packed;
}

module.exports = { hooks: { beforePacking } };
