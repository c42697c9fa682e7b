import { type BaseIssue, type GenericSchema, safeParse } from 'valibot';
import { FanfoldError } from './errors.js';

/** Each schema's message says what was expected. */
export function validated<Output>(schema: GenericSchema<unknown, Output>, options: unknown): Output {
  const { success, output, issues } = safeParse(schema, options, { abortEarly: true });
  if (success) return output;
  throw new FanfoldError('usage', describe(issues[0]));
}

function describe({ path, type, received, message }: BaseIssue<unknown>): string {
  if (path === undefined) return `the options are ${received}; expected an object`;
  const name = String(path[0].key);
  return type === 'strict_object'
    ? `unknown option ${JSON.stringify(name)}`
    : `${name} is ${received}; expected ${message}`;
}
