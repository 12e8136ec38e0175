import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import cycles from './scripts/lint/no-import-cycles.mjs';

const PARTS = ['ble', 'devices', 'cloud', 'codec', 'pins', 'doctor'];

/** Lets `src/<part>` import `src/base` and the parts named, and nothing of Node-RED. */
function mayImport(part, allowed) {
  const barred = ['nodes', ...PARTS.filter((other) => other !== part && !allowed.includes(other))];
  const message = 'Imports point one way: see docs/internals/architecture.md.';
  const patterns = [
    { regex: `^(\\.\\./)+(${barred.join('|')})/`, message },
    { regex: '^@?node-red', message },
  ];
  return { files: [`src/${part}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  globalIgnores(['dist', '.demo', '.cache', 'test-results']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['{src,nodes,scripts}/**/*.{ts,tsx}'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: ['tsconfig.json', 'tsconfig.editor.json'] } },
    plugins: { cycles },
    rules: {
      'cycles/files': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['test/**/*.{ts,mts,tsx}', '*.mts'],
    extends: [typescript.configs.recommended],
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      'no-restricted-properties': [
        'error',
        ...['it', 'test', 'describe'].flatMap((object) =>
          ['skip', 'skipIf', 'runIf', 'only', 'todo'].map((property) => ({
            object,
            property,
            message: 'Every test runs every time.',
          })),
        ),
      ],
    },
  },
  { files: ['src/**/*.ts'], rules: { 'cycles/folders': 'error' } },
  mayImport('base', []),
  mayImport('codec', []),
  mayImport('pins', []),
  mayImport('cloud', []),
  mayImport('devices', []),
  mayImport('ble', ['devices', 'codec']),
  mayImport('doctor', ['ble', 'pins']),
);
