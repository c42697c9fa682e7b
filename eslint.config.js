import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['dist', '.serverless', '.cache']),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['**/*.ts', '**/*.tsx'],
    ignores: ['test/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['.dependency-cruiser.cjs'], languageOptions: { sourceType: 'commonjs' } },
  // The library looks for arguments that its signatures do not have, in order to refuse them.
  { files: ['src/module/**', 'src/api/**'], rules: { 'prefer-rest-params': 'off' } },
  // AssemblyScript has real 64-bit integers, and a function must have every parameter of the type that it is passed as.
  {
    files: ['wasm/**'],
    rules: {
      'no-loss-of-precision': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
);
