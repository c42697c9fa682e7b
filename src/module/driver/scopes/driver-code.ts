// The code that only the driver runs. A task evaluates the file up to its first wait for a job, and no further.
import { callsOf } from './fanfold-calls.js';
import { contains, endOf, isFunction, keyOf, startOf, type Node, type BundleSyntax } from './syntax.js';
import type { ValueFlow } from './values.js';

const STARTS_A_JOB = ['run', 'aggregate', 'watch', 'sql'];
const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;
/** Expressions that take effect only once all of their parts have been evaluated. */
const EFFECT =
  /^(MemberExpression|CallExpression|AssignmentExpression|VariableDeclarator|Property|\w+Pattern|RestElement)$/;

export class DriverCode {
  readonly #syntax: BundleSyntax;
  readonly #flow: ValueFlow;
  readonly #taskFunctions: Set<Node>;
  /** Calls that start a job, directly or through the user's functions. */
  readonly #starts = new Set<Node>();
  /** For each function that waits for a job: from where in its text it runs only in the driver. */
  readonly #barriers = new Map<Node, number>();
  readonly #driverFunctions = new Set<Node>();

  /** `taskFunctions` are those that the job's definition reaches. Whatever they do, they do in tasks too. */
  constructor(syntax: BundleSyntax, flow: ValueFlow, taskFunctions: Set<Node>) {
    this.#syntax = syntax;
    this.#flow = flow;
    this.#taskFunctions = taskFunctions;
    const calls = callsOf(syntax, STARTS_A_JOB);
    const uses = syntax.nodes.filter((node) => syntax.variableOf(node) && !syntax.isGivenToHelper(node));
    this.#findStarts(calls, uses);
    // Callbacks such as onProgress.
    for (const option of calls.flatMap((call) => call.arguments.slice(1))) this.#addFunctionsOf(option);
    this.#addContinuations();
    this.#addUncalledExports(uses);
    this.#addCalledFunctions(uses);
  }

  /** Whether the node takes effect after its own function has waited for a job. */
  isAfterWait(node: Node): boolean {
    const barrier = this.#barriers.get(this.#syntax.ownerOf(node));
    if (barrier === undefined) return false;
    let effect = node;
    for (const parent of this.#syntax.ancestorsOf(node)) {
      const isArgument = parent.type === 'CallExpression' && parent.callee !== effect && effect !== node;
      if (!EFFECT.test(parent.type) || isArgument) break;
      effect = parent;
    }
    return endOf(effect) >= barrier;
  }

  has(node: Node): boolean {
    for (const ancestor of this.#syntax.ancestorsOf(node)) if (this.#taskFunctions.has(ancestor)) return false;
    return this.isAfterWait(node) || this.#driverFunctions.has(this.#syntax.ownerOf(node));
  }

  /** Whether it comes when a script, which exports nothing, has run its last job. */
  isAfterLastJob(node: Node): boolean {
    const syntax = this.#syntax;
    if (syntax.ownerOf(node).type !== 'Program' || syntax.text.includes('__export(')) return false;
    const span = this.#outermostLoop(node) ?? node;
    return [...this.#starts].every((start) => syntax.ownerOf(start).type !== 'Program' || endOf(start) < startOf(span));
  }

  #findStarts(calls: Node[], uses: Node[]): void {
    const syntax = this.#syntax;
    const awaits = syntax.nodes.filter(({ type }) => type === 'AwaitExpression').sort((a, b) => endOf(a) - endOf(b));
    for (const call of calls) this.#starts.add(call);
    const visited = new Set<Node>();
    for (const start of this.#starts) {
      const owner = syntax.ownerOf(start);
      const wait = awaits.find((node) => endOf(node) >= endOf(start) && syntax.ownerOf(node) === owner);
      if (wait) this.#barriers.set(owner, Math.min(this.#barriers.get(owner) ?? Infinity, this.#barrierAt(wait)));
      if (!isFunction(owner) || visited.has(owner)) continue;
      visited.add(owner);
      const parent = syntax.parentOf(owner);
      if (parent.type === 'CallExpression' && !syntax.isGivenToHelper(owner)) this.#starts.add(parent);
      for (const use of uses) {
        const call = syntax.callOf(syntax.memberOn(use) ?? use);
        if (call && this.#flow.functionsAt(use).includes(owner)) this.#starts.add(call);
      }
    }
  }

  /** In a loop, what comes before the wait also comes after it, but for the loop's initialiser. */
  #barrierAt(wait: Node): number {
    const loop = this.#outermostLoop(wait);
    if (loop === undefined) return endOf(wait);
    return loop.type === 'ForStatement' && loop.init ? endOf(loop.init) + 1 : startOf(loop);
  }

  #outermostLoop(node: Node): Node | undefined {
    let loop: Node | undefined;
    for (const ancestor of this.#syntax.ancestorsOf(node)) {
      if (isFunction(ancestor)) break;
      if (LOOP.test(ancestor.type)) loop = ancestor;
    }
    return loop;
  }

  #addFunctionsOf(expression: Node): void {
    for (const each of this.#flow.holdingsOf(expression).functions) this.#driverFunctions.add(each);
  }

  /** The callbacks in `run(job).then(…)`. */
  #addContinuations(): void {
    for (const node of this.#syntax.nodes) {
      if (node.type !== 'CallExpression' || !['then', 'catch', 'finally'].includes(keyOf(node.callee) ?? '')) continue;
      if (![...this.#starts].some((start) => contains(node.callee, start))) continue;
      for (const callback of node.arguments) this.#addFunctionsOf(callback);
    }
  }

  /** A function that is exported and has no other use can only be called by the program that imports the job. */
  #addUncalledExports(uses: Node[]): void {
    const syntax = this.#syntax;
    const isExport = (use: Node): boolean => {
      const table = syntax.parentOf(syntax.parentOf(syntax.parentOf(use)));
      return syntax.parentOf(use).type === 'ArrowFunctionExpression' && syntax.isGivenToHelper(table);
    };
    for (const use of uses.filter(isExport)) {
      const reads = syntax.variableOf(use)!.references.filter((reference) => reference.isRead());
      const isUnused = reads.every(
        ({ identifier }) => identifier === use || syntax.isGivenToHelper(identifier as Node),
      );
      if (isUnused) this.#addFunctionsOf(use);
    }
  }

  #addCalledFunctions(uses: Node[]): void {
    const syntax = this.#syntax;
    const isCallback = (node: Node): boolean =>
      isFunction(node) && /^(Call|New)Expression$/.test(syntax.parentOf(node).type) && !syntax.isGivenToHelper(node);
    // A module's wrapper runs once, however often it is called.
    const isCalled = (use: Node): boolean =>
      use.type === 'Identifier' &&
      !/^(init|require)_/.test(use.name) &&
      syntax.parentOf(use).type !== 'VariableDeclarator';
    const waiting = new Set([...uses.filter(isCalled), ...syntax.nodes.filter(isCallback)]);
    for (let before = Infinity; waiting.size < before;) {
      before = waiting.size;
      for (const node of waiting) {
        if (!this.has(node)) continue;
        waiting.delete(node);
        for (const each of this.#flow.functionsAt(node)) this.#driverFunctions.add(each);
      }
    }
  }
}
