import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

/** A folder of src imports only from those before it. */
const layers = [
  'support',
  'circuit',
  'analysis',
  'design',
  'sat',
  'simulation',
  'machine',
  'protocol',
  'formats',
  'timing',
  'models',
  'oracles',
  'atpg',
  'proofs',
  'sequential',
  'explain',
  'dft',
  'diagnosis',
  'report',
  'safety',
  'stored',
  'generate',
  'workflows',
  'testing',
  'crosscheck',
  'api',
  'cli',
];

/** Only these files may import Node's modules, so that the engine also runs in a browser. */
const edges = ['src/cli/**', 'src/**/*.node.ts'];

const noNode = {
  group: ['node:*'],
  message: 'Node modules belong in src/cli or a *.node.ts file.',
};
const restrict = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

/** What a command does, a program can do: the command line has no way round the entry points. */
const belowApi = layers.filter((name) => !/^(support|api|cli)/.test(name)).join('|');
const commandRules = restrict({
  regex: `^(\\.\\./)+(${belowApi}|encodings|index\\.js)(/|$)`,
  message: 'src/cli may import only from src/api and src/support.',
});

function layerRules(layer, index) {
  const later = [...layers.slice(index + 1).map((name) => `**/${name}/*`), '**/index.js'];
  const upward = { group: later, message: `src/${layer} may import only from earlier layers.` };
  const files = [`src/${layer}/**`];
  return [
    { files, rules: restrict(upward) },
    { files, ignores: edges, rules: restrict(upward, noNode) },
  ];
}

export default ts.config(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  ts.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**', 'encodings/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-console': 'error',
    },
  },
  {
    files: ['encodings/**'],
    rules: restrict({ group: ['**/src/**'], message: 'encodings stands alone.' }, noNode),
  },
  layers.flatMap(layerRules),
  {
    files: ['src/cli/**'],
    rules: {
      ...commandRules,
      'no-restricted-syntax': [
        'error',
        {
          selector: `ImportExpression[source.value=/^(\\.\\.\\x2f)+(${belowApi}|encodings)\\x2f/]`,
          message: 'src/cli may import only from src/api and src/support.',
        },
      ],
    },
  },
);
