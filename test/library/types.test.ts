import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';

test('every type in a public signature is exported', () => {
  const entry = `${ROOT}dist/types/src/index.d.ts`;
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, types: [], noLib: true });
  const checker = program.getTypeChecker();
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))).map(resolved);
  const used = new Set(exported);
  const visit = (node) => {
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isExpressionWithTypeArguments(node) && node.expression;
    const symbol = name && checker.getSymbolAtLocation(name);
    if (symbol?.declarations && !(symbol.flags & ts.SymbolFlags.TypeParameter)) used.add(resolved(symbol));
    ts.forEachChild(node, visit);
  };
  for (const symbol of used) symbol.declarations?.forEach(visit);
  expect(exported.length).toBeGreaterThan(30);
  expect(
    [...used]
      .slice(exported.length)
      .map(({ name, declarations }) => `${name} in ${declarations[0].getSourceFile().fileName}`),
  ).toEqual([]);
});
