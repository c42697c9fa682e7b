// The direction of imports. `npm run lint` checks it, type imports included; docs/architecture.md explains it.

/** From the top down. A layer may import any layer below it and none above. `*` stands for a folder's own files. */
const SOURCE_LAYERS = [
  'launch/',
  'index.ts',
  'cli/',
  'ui/',
  'api/',
  'format/',
  'worker/',
  'watch/',
  'module/driver/',
  'module/task/',
  'module/*',
  'module/actions/',
  'module/accumulators/',
  'query/sql/',
  'query/*',
  'query/merge/',
  'query/execute/',
  'query/functions/',
  'query/plan/',
  'query/parse/',
  'driver/',
  'aws/',
  'executors/',
  'task/',
  'parquet/',
  'evidence/',
  'input/',
  'regex/',
  'kernel/',
  'protocol/',
  'storage/',
  '*',
];

/** From the top down, as above. */
const KERNEL_LAYERS = [
  'index.ts',
  'pipeline/',
  'group/',
  'aggregate/',
  'delta/',
  'expr/',
  'scan/',
  'regex/',
  'compression/',
  'cast/',
  'hash/',
  'core/',
];

function pathOf(root, layer) {
  return `^${root}/${layer.replace('*', '(?!index\\.ts$)[^/]+$')}`;
}

function layerRules(root, layers) {
  const paths = layers.map((layer) => pathOf(root, layer));
  const upward = layers.slice(1).map((layer, above) => ({
    name: `${root}/${layer} imports only the layers below it`,
    from: { path: paths[above + 1] },
    to: { path: paths.slice(0, above + 1) },
  }));
  const unlisted = {
    name: `every folder of ${root}/ is a listed layer`,
    from: { path: `^${root}/`, pathNot: paths },
    to: {},
  };
  return [...upward, unlisted];
}

module.exports = {
  forbidden: [
    { name: 'no import cycles', from: { path: '^(src|wasm)/' }, to: { circular: true } },
    { name: 'every relative import resolves', from: {}, to: { couldNotResolve: true, path: '^\\.' } },
    {
      name: 'wasm/ imports nothing from outside',
      from: { path: '^wasm/' },
      to: { pathNot: '^wasm/' },
    },
    {
      name: 'src/ imports no tooling',
      from: { path: '^src/' },
      to: { path: '^(test|bench|scripts|infra|functions)/' },
    },
    ...layerRules('src', SOURCE_LAYERS),
    ...layerRules('wasm', KERNEL_LAYERS),
  ].map((rule) => ({ ...rule, severity: 'error' })),
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' }, skipAnalysisNotInRules: true },
};
