import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const EXPORTED_TYPE = /^export (?:declare |abstract |const )*(?:class|interface|type|enum) (\w+)/gm;

test.each(['src', 'wasm'])('no two exported types in %s share a name', (root) => {
  const filesByName = new Map();
  for (const file of readdirSync(root, { recursive: true }).filter((path) => /\.tsx?$/.test(path))) {
    for (const [, name] of readFileSync(`${root}/${file}`, 'utf8').matchAll(EXPORTED_TYPE)) {
      filesByName.set(name, new Set(filesByName.get(name)).add(file));
    }
  }
  expect(filesByName.size).toBeGreaterThan(0);
  expect([...filesByName].filter(([, files]) => files.size > 1)).toEqual([]);
});
