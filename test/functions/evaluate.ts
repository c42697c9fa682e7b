// Calls SQL's functions on constants, in a kernel.
import { Kernel } from '../../src/kernel/kernel.js';
import { Compiler } from '../../src/query/execute/compiler.js';
import { type Argument, bindFunction } from '../../src/query/functions/catalogue.js';
import { type Expression, literal } from '../../src/query/plan/expression.js';

let compiler: Compiler | undefined;

function argumentOf(value: Argument | string | number | null): Argument {
  if (typeof value === 'number') return literal('decimal', String(value));
  return typeof value === 'string' || value === null ? literal('text', value) : value;
}

export function bound(name: string, ...args: (Argument | string | number | null)[]): Expression {
  return bindFunction(name, args.map(argumentOf), { now: 0 })!;
}

/** The result's text. */
export function apply(...call: Parameters<typeof bound>): string | null {
  compiler ??= new Compiler(new Kernel({ size: 'small' }), {});
  return compiler.constantText(bound(...call));
}
