// The evaluator. The host builds a graph of expressions, each of which names a kernel function by its place in the
// function table. An expression is evaluated when something asks for it, and only over the asking batch's rows.
import { Type } from '../core/abi';
import { allocateIn, Arena, copyTextTo, createIn } from '../core/arena';
import { Batch, newBatch, recall, remember } from '../core/batch';
import { Field } from '../core/field';
import { allocate, create } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { span, Span } from '../core/span';
import { broadcast, flatten, setWord, Vector, WORD_BYTES, wordAt } from '../core/vector';
import {
  EntryResults,
  EntryState,
  keepResults,
  keptDecimal,
  needsEvaluation,
  newEntryResults,
  resultsFor,
} from './entry-results';

@unmanaged
export class Expression {
  /** The table index of a function `(expression: Expression, batch: Batch) => Vector`. */
  evaluator: u32;
  type: Type;
  arguments: usize;
  argumentCount: i32;
  /** A number whose meaning is the function's, such as a time unit. */
  option: i32;
  /** Bytes whose meaning is the function's, such as a literal's text or a compiled pattern. */
  data: Span;
  /** The function's own, for what it keeps from batch to batch. 0 at first. */
  state: usize;
  /** The field that it reads, or that its text comes from. */
  field: Field | null;

  /** Its one value, if it depends on no row. */
  constant: Vector | null;
  /** It is asked for more than once, so a batch remembers it. */
  shared: bool;
  isArgument: bool;
  /** It may count invalid values, so which rows it is evaluated for is part of the answer. */
  reports: bool;
  /** The same, apart from its arguments. */
  reportsItself: bool;
  /** The column or slot that it depends on, if there is just one. */
  onlyInput: Expression | null;
  entryResults: EntryResults | null;
}

let constants: Arena | null = null;

/** To be followed by `setArgument` for each argument, and then by `finishExpression`. */
export function addExpression(
  evaluator: u32,
  type: Type,
  argumentCount: i32,
  option: i32,
  field: Field | null,
): Expression {
  const expression = create<Expression>();
  expression.evaluator = evaluator;
  expression.type = type;
  expression.arguments = allocate(<usize>argumentCount * POSITION_BYTES);
  expression.argumentCount = argumentCount;
  expression.option = option;
  expression.field = field;
  return expression;
}

export function setArgument(expression: Expression, index: i32, argument: Expression): void {
  setPosition(expression.arguments, index, changetype<usize>(use(argument)));
}

/** The bytes must stay where they are. */
export function setData(expression: Expression, start: usize, end: usize): void {
  expression.data = span(start, end);
}

/** Whoever will evaluate an expression says so here. */
export function use(expression: Expression): Expression {
  if (expression.isArgument) expression.shared = true;
  expression.isArgument = true;
  return expression;
}

/** Works out an expression of constants now. Returns false if a value in it was invalid. */
export function finishExpression(expression: Expression, isInput: bool, reports: bool): bool {
  expression.reports = expression.reportsItself = reports;
  let isConstant = !isInput;
  let onlyInput: Expression | null = isInput ? expression : null;
  for (let index = 0; index < expression.argumentCount; index++) {
    const argument = argumentAt(expression, index);
    if (argument.constant !== null) continue;
    onlyInput = isConstant || onlyInput === argument.onlyInput ? argument.onlyInput : null;
    isConstant = false;
    if (argument.reports) expression.reports = true;
  }
  expression.onlyInput = onlyInput;
  if (isInput) expression.shared = true;
  return isConstant ? foldConstant(expression) : true;
}

function foldConstant(expression: Expression): bool {
  if (constants === null) constants = create<Arena>();
  const arena = constants!;
  const batch = newBatch(1);
  batch.trial = true;
  const value = evaluate(expression, batch);
  let word = wordAt(value.values, 0);
  if (value.type == Type.Text) word = <i64>copyTextTo(arena, <Span>word);
  if (value.type == Type.Decimal || value.type == Type.Mixed) word = keptDecimal(arena, word);
  const constant = createIn<Vector>(arena);
  constant.type = value.type;
  constant.scale = value.scale;
  constant.values = allocateIn(arena, WORD_BYTES);
  setWord(constant.values, 0, word);
  expression.constant = constant;
  return !batch.failed;
}

// @inline
export function argumentAt(expression: Expression, index: i32): Expression {
  return changetype<Expression>(positionAt(expression.arguments, index));
}

/** The flat vector of an argument. Like every vector that `evaluate` returns, it must not be changed. */
export function evaluateArgument(expression: Expression, index: i32, batch: Batch): Vector {
  return evaluate(argumentAt(expression, index), batch);
}

export function evaluate(expression: Expression, batch: Batch): Vector {
  return flatten(evaluateEncoded(expression, batch), batch.rows);
}

/** The result may have a dictionary. */
export function evaluateEncoded(expression: Expression, batch: Batch): Vector {
  const constant = expression.constant;
  if (constant !== null) return broadcast(constant, batch.rows);
  if (!expression.shared) return compute(expression, batch);
  const known = recall(batch, changetype<usize>(expression));
  return known !== null ? known : provide(batch, expression, compute(expression, batch));
}

/** Gives an expression its values for a batch and all its children. This is how a step fills a slot. */
export function provide(batch: Batch, expression: Expression, vector: Vector): Vector {
  return remember(batch, changetype<usize>(expression), vector);
}

function compute(expression: Expression, batch: Batch): Vector {
  const input = expression.onlyInput;
  if (input !== null && input !== expression && !batch.root.trial) {
    const field = input.field;
    const results = field !== null && field.read !== null ? computeByDictionary(expression, input, batch) : null;
    if (results !== null) return results;
  }
  return call_indirect<Vector>(expression.evaluator, expression, batch);
}

/** Evaluates each of a dictionary's entries once, in place of each row. Null if that cannot be done. */
function computeByDictionary(expression: Expression, input: Expression, batch: Batch): Vector | null {
  const codes = evaluateEncoded(input, batch);
  const dictionary = codes.dictionary;
  if (dictionary === null) return null;
  if (expression.entryResults === null) expression.entryResults = newEntryResults();
  const results = expression.entryResults!;
  if (needsEvaluation(results, dictionary, batch.rows)) {
    const entries = newBatch(dictionary.size);
    entries.trial = true;
    provide(entries, input, dictionary.entries);
    const values = flatten(call_indirect<Vector>(expression.evaluator, expression, entries), entries.rows);
    if (entries.failed) results.state = EntryState.Failed;
    else if (values === dictionary.entries) results.state = EntryState.Unchanged;
    else keepResults(results, values);
  }
  if (results.state == EntryState.Evaluated) return resultsFor(results, codes.values, batch.rows);
  return results.state == EntryState.Unchanged ? codes : null;
}

/** The address of the span of a constant text. */
export function constantText(expression: Expression): usize {
  return expression.constant!.values;
}
