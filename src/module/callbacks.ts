// Refuses callbacks that would run without an error and do nothing, or the wrong thing.
import { FanfoldError } from '../errors.js';
import type { Callback } from './actions/action.js';

/** The name of the second parameter, after a first that is a name or a pattern without nesting. */
const SECOND_PARAMETER = /^(?:function\s*)?\(\s*(?:[\w$]+|\[[^\]]*\]|\{[^}]*\})\s*,\s*([\w$]+)\s*[,)]/;

export function checkCallback(operation: string, callback: unknown): Callback {
  if (typeof callback === 'function') return callback as Callback;
  throw new FanfoldError('usage', `${operation}() takes a function`);
}

/** For a callback that is given one item. */
export function checkItemCallback(operation: string, given: unknown): Callback {
  const callback = checkCallback(operation, given);
  const isGenerator = Object.prototype.toString.call(callback).endsWith('GeneratorFunction]');
  if (isGenerator && (operation === 'foreach' || operation === 'filter')) {
    throw new FanfoldError('usage', `the callback of ${operation}() is a generator, whose body would never run`);
  }
  // A function with a name may well have an optional second parameter. One written in place has no use for it.
  const source = callback.name === '' && callback.length > 1 ? String(callback) : '';
  const second = SECOND_PARAMETER.exec(source)?.[1];
  if (
    second !== undefined &&
    source.match(/(?<![\w$])(?<![^.]\.)[\w$]+/g)!.filter((word) => word === second).length > 1
  ) {
    throw new FanfoldError(
      'usage',
      `the callback of ${operation}() is given only the item, so "${second}" would be undefined`,
      {
        hint: 'Items have no index. To take a pair apart, write ([key, value]) => ….',
      },
    );
  }
  return callback;
}
