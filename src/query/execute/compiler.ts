// Builds a plan's expressions in a kernel. Equal expressions become one, which a batch then computes once.
import { CastOption, Type } from '../../../wasm/core/abi.js';
import { FanfoldError } from '../../errors.js';
import type { ReadOptions } from '../../input/options.js';
import type { Address } from '../../kernel/exports.js';
import { Fields } from '../../kernel/fields.js';
import type { Kernel } from '../../kernel/kernel.js';
import { SegmentReader } from '../../kernel/segment-reader.js';
import { decodeTuple } from '../../kernel/tuples.js';
import { dateOrderCode, separatorCode } from '../../kernel/values.js';
import {
  asText,
  type Expression,
  fromCanonical,
  GROUP_SLOT,
  literal,
  spellingSourceOf,
  tuple,
  type ValueType,
} from '../plan/expression.js';
import { encodeFunctionData } from './function-data.js';
import { HOST_FUNCTIONS, PRESENTERS } from './host-functions.js';

const TYPES: Record<ValueType, Type> = {
  text: Type.Text,
  boolean: Type.Boolean,
  decimal: Type.Decimal,
  double: Type.Double,
  time: Type.Time,
  date: Type.Date,
  mixed: Type.Mixed,
};
const NO_PLACE = -1;

interface Node {
  /** The name that the kernel exports its function by. */
  evaluator: string;
  type: ValueType;
  args?: Address[];
  option?: number;
  field?: Address;
  data?: (string | null)[];
  /** Tells apart nodes that are otherwise equal. */
  identity?: string;
  isInput?: boolean;
  reports?: boolean;
  aggregate?: Address;
}

export class Compiler {
  readonly fields: Fields;
  /** The kernel's aggregates, by their index in the plan. */
  readonly aggregates: Address[] = [];
  readonly #nodes = new Map<string, Address>();
  readonly #compiled = new WeakMap<Expression, Address>();
  readonly #hostIds = new Map<string, number>();
  readonly #computedFields = new Map<string, Address>();

  constructor(
    readonly kernel: Kernel,
    private readonly read: ReadOptions,
  ) {
    this.fields = new Fields(kernel);
  }

  compile(expression: Expression): Address {
    if (!this.#compiled.has(expression)) this.#compiled.set(expression, this.#compile(expression));
    return this.#compiled.get(expression)!;
  }

  /** The canonical text of an expression that reads no field. */
  constantText(expression: Expression): string | null {
    return this.kernel.textAt(this.kernel.call.constantText(this.compile(asText(expression))));
  }

  #compile(expression: Expression): Address {
    const { type } = expression;
    switch (expression.kind) {
      case 'field':
        if (expression.hint !== undefined) this.fields.hints.set(expression.name, expression.hint);
        if (expression.anyCase) this.fields.anyCase.add(expression.name);
        return this.#add({ evaluator: 'column', type, field: this.fields.field(expression.name), isInput: true });
      case 'slot':
        return this.#add({ evaluator: 'slot', type, identity: expression.name, isInput: true });
      case 'literal': {
        const { text } = expression;
        if (type !== 'text' && text !== null) return this.compile(fromCanonical(literal('text', text), type));
        return this.#add({ evaluator: 'textLiteral', type, data: text === null ? undefined : [text] });
      }
      case 'host':
        return this.#add({
          evaluator: 'hostCall',
          type,
          args: [this.compile(tuple(expression.args))],
          option: this.#hostFunction(expression.name),
        });
      case 'result': {
        const { aggregate, presenter } = expression;
        const option = presenter ? this.#presenter(presenter.name, presenter.parameter) : expression.option;
        return this.#add({
          evaluator: 'aggregateResult',
          type,
          args: [this.compile(GROUP_SLOT)],
          option,
          aggregate: this.aggregates[aggregate],
        });
      }
      case 'call':
        return this.#compileCall(expression);
    }
  }

  #compileCall(expression: Expression & { kind: 'call' }): Address {
    const { name, type, option = 0, data } = expression;
    const args = expression.args.map((argument) => this.compile(argument));
    const isCast = name === 'cast';
    const origin = isCast && option & CastOption.Computed ? undefined : spellingSourceOf(expression);
    if (isCast && typeof origin === 'string') this.fields.noteCast(origin, type);
    const field = typeof origin === 'string' ? this.fields.field(origin) : this.#computed(origin);
    const reports = name === 'parseTimeAs' || (isCast && type !== 'text' && !(option & CastOption.Computed));
    return this.#add({ evaluator: name, type, args, option, data, field, reports });
  }

  #add(node: Node): Address {
    const key = JSON.stringify(node);
    const known = this.#nodes.get(key);
    if (known !== undefined) return known;
    const {
      evaluator,
      type,
      args = [],
      option = 0,
      field = 0,
      data,
      isInput = false,
      reports = false,
      aggregate,
    } = node;
    const { call } = this.kernel;
    const address = call.addExpression(this.kernel.functionIndex(evaluator), TYPES[type], args.length, option, field);
    args.forEach((argument, index) => call.setArgument(address, index, argument));
    if (data) call.setData(address, ...this.kernel.keep(encodeFunctionData(evaluator, data)));
    if (aggregate !== undefined) call.setAggregate(address, aggregate);
    if (!call.finishExpression(address, isInput, reports)) {
      throw new FanfoldError(
        'usage',
        `a constant in the query cannot be read as a ${type === 'decimal' ? 'number' : type}`,
      );
    }
    this.#nodes.set(key, address);
    return address;
  }

  /** Text that comes from no field is read as the options say. */
  #computed({ decimal = this.read.decimal, dateOrder = this.read.dateOrder }: Expression['spelling'] = {}): Address {
    const key = `${decimal} ${dateOrder}`;
    if (!this.#computedFields.has(key)) {
      const field = this.fields.computed();
      this.kernel.call.placeField(field, NO_PLACE, separatorCode(decimal), dateOrderCode(dateOrder));
      this.#computedFields.set(key, field);
    }
    return this.#computedFields.get(key)!;
  }

  #hostFunction(name: string): number {
    const apply = registered(HOST_FUNCTIONS, name);
    return this.#hostId(name, (bytes) => {
      const args = decodeTuple(bytes);
      return args.includes(null) ? null : apply(...(args as string[]));
    });
  }

  #presenter(name: string, parameter = ''): number {
    const present = registered(PRESENTERS, name);
    return this.#hostId(`${name}(${parameter})`, (bytes) => present(new SegmentReader(bytes), parameter));
  }

  #hostId(name: string, callback: (bytes: Buffer) => string | null): number {
    if (!this.#hostIds.has(name)) this.#hostIds.set(name, this.kernel.addHostFunction(callback));
    return this.#hostIds.get(name)!;
  }
}

function registered<Entry>(registry: Record<string, Entry>, name: string): Entry {
  if (Object.hasOwn(registry, name)) return registry[name]!;
  throw new FanfoldError('setup', `the plan calls ${name}, which this version of Fanfold does not have`);
}
