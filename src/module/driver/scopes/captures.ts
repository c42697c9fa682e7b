// Finds the variables that a job captures and that its tasks would not see as the driver does. docs/library.md lists
// what this cannot see.
import type { Variable } from 'eslint-scope';
import type * as ES from 'estree';
import { FanfoldError } from '../../../errors.js';
import type { Bundle } from '../../bundle.js';
import { DriverCode } from './driver-code.js';
import { callsOf } from './fanfold-calls.js';
import { Mutations } from './mutation.js';
import { childrenOf, contains, endOf, isFunction, keyOf, startOf, BundleSyntax, type Node } from './syntax.js';
import { ValueFlow } from './values.js';

/** Only the driver resolves the first argument of these. */
const TAKES_A_PATH = ['textFile', 'records', 'saveAsTextFile'];
const TEST_GLOBALS = ['test', 'it', 'describe'];
const SHOWN_VARIABLES = 5;
const STRAIGHT_LINE =
  /^(Program|VariableDeclaration|VariableDeclarator|ExpressionStatement|Property|(Object|Array|Assignment|Await|Call)Expression)$/;

/** What a definition reaches, through any number of helper functions. */
interface Reach {
  functions: Set<Node>;
  /** The uses of each variable. An alias is reached through another variable that holds its object. */
  uses: Map<Variable, { node: Node; isAlias: boolean }[]>;
}

interface Capture {
  variable: Variable;
  /** Where the driver sets or changes it. */
  place: Node;
  isUnset: boolean;
}

/** `definitionText` is the source of the definition as the driver loaded it. */
export function analyseJob(bundle: Bundle, definitionText: string): { isTestFile?: boolean; refusal?: FanfoldError } {
  let syntax: BundleSyntax;
  try {
    syntax = new BundleSyntax(bundle);
  } catch (error) {
    // Node may still be able to run code that is too new or too deeply nested for the parser.
    if (error instanceof SyntaxError || error instanceof RangeError) return {};
    throw error;
  }
  const isInJobFile = (node: Node): boolean => syntax.sourceOf(node)?.file === bundle.file;
  const isTestCall = (node: Node): boolean =>
    node.type === 'Identifier' &&
    TEST_GLOBALS.includes(node.name) &&
    !syntax.variableOf(node) &&
    !!syntax.callOf(syntax.memberOn(node) ?? node);
  if (syntax.nodes.some((node) => isTestCall(node) && isInJobFile(node))) return { isTestFile: true };

  const sites = callsOf(syntax, ['defineJob']);
  const ownSites = sites.filter(isInJobFile);
  const definition = chooseSite(syntax, ownSites.length > 0 ? ownSites : sites, bundle.ordinal ?? 0, definitionText)
    ?.arguments[1];
  if (definition === undefined) return {};
  const captures = findCaptures(syntax, definition);
  return captures.length > 0 ? { refusal: refusalOf(syntax, captures) } : {};
}

/** By its number if each call is made once and in order, and otherwise by the words that it shares with the job's. */
function chooseSite(
  syntax: BundleSyntax,
  sites: ES.SimpleCallExpression[],
  ordinal: number,
  text: string,
): ES.SimpleCallExpression | undefined {
  const runsOnce = (site: Node): boolean => [...syntax.ancestorsOf(site)].every(({ type }) => STRAIGHT_LINE.test(type));
  if (sites.every(runsOnce) && ordinal < sites.length) return sites[ordinal];
  const wordsOf = (source: string): Set<string> => new Set(source.match(/[\w$]+/g));
  const wanted = wordsOf(text);
  const likeness = ({ arguments: [, definition] }: ES.SimpleCallExpression): number => {
    const words = wordsOf(definition ? syntax.text.slice(startOf(definition), endOf(definition)) : '');
    return [...words].filter((word) => wanted.has(word)).length / new Set([...words, ...wanted]).size;
  };
  return sites.toSorted((first, second) => likeness(second) - likeness(first))[0];
}

function reachOf(syntax: BundleSyntax, flow: ValueFlow, definition: Node): Reach {
  const reach: Reach = { functions: new Set(flow.functionsAt(definition)), uses: new Map() };
  function note(node: Node, isAlias: boolean): void {
    const variable = syntax.variableOf(node)!;
    if (!reach.uses.has(variable)) reach.uses.set(variable, []);
    reach.uses.get(variable)!.push({ node, isAlias });
  }
  function visit(node: Node, method: Node): void {
    if (syntax.variableOf(node)) {
      note(node, false);
      for (const alias of flow.holdingsOf(node).aliases) if (alias !== node) note(alias, true);
      for (const helper of flow.functionsAt(node)) reach.functions.add(helper);
    }
    if (node.type === 'ThisExpression') {
      const name = keyOf(syntax.memberOn(node));
      const siblings = childrenOf(syntax.parentOf(flow.memberHolding(method))).filter(
        (member) => name && keyOf(member) === name,
      );
      for (const helper of siblings.flatMap((member) => flow.functionsAt(member))) reach.functions.add(helper);
    }
    const path = node.type === 'CallExpression' && TAKES_A_PATH.includes(keyOf(node.callee) ?? '') && node.arguments[0];
    for (const child of childrenOf(node)) if (child !== path) visit(child, method);
  }
  if (!isFunction(definition)) visit(definition, definition);
  for (const helper of reach.functions) visit(helper, helper);
  return reach;
}

function findCaptures(syntax: BundleSyntax, definition: Node): Capture[] {
  const flow = new ValueFlow(syntax);
  const { functions, uses } = reachOf(syntax, flow, definition);
  const driver = new DriverCode(syntax, flow, functions);
  const mutations = new Mutations(syntax, flow, functions);

  /** The one property that a use is limited to. */
  function propertyAt(use: Node): string | undefined {
    const member = syntax.memberOn(use);
    const name = member && !syntax.callOf(member) ? keyOf(member) : undefined;
    // These change with the others, and so may an accessor.
    const isDerived = name === 'length' || name === 'size' || flow.functionsAt(use).length > 0;
    return isDerived ? undefined : name;
  }

  return [...uses]
    .flatMap(([variable, reads]): Capture[] => {
      const [name] = variable.identifiers;
      if (!name || [...functions].some((helper) => helper !== variable.defs[0]?.node && contains(helper, name)))
        return [];
      const isDirect = reads.some(({ isAlias }) => !isAlias);
      const unset = variable.references.find(({ init, identifier }) => init && driver.isAfterWait(identifier as Node));
      if (unset && isDirect) return [{ variable, place: name, isUnset: true }];

      const properties = reads.map(({ node, isAlias }) => (isAlias ? undefined : propertyAt(node)));
      const isRead = (property?: string): boolean => !property || properties.some((read) => !read || read === property);
      const change = variable.references.find((reference) => {
        const use = reference.identifier as Node;
        if (reference.init || !driver.has(use) || driver.isAfterLastJob(use)) return false;
        return reference.isWrite() ? isDirect : isRead(propertyAt(use)) && mutations.changes(use);
      });
      return change ? [{ variable, place: change.identifier as Node, isUnset: false }] : [];
    })
    .filter(({ variable }) => syntax.sourceOf(variable.identifiers[0]!) !== undefined);
}

function refusalOf(syntax: BundleSyntax, captures: Capture[]): FanfoldError {
  const shown = captures.slice(0, SHOWN_VARIABLES).map(({ variable, place, isUnset }) => {
    const name = syntax.sourceOf(variable.identifiers[0]!)?.name ?? variable.name;
    const { file, line } = syntax.sourceOf(place) ?? syntax.sourceOf(variable.identifiers[0]!)!;
    const problem = isUnset
      ? `is set at ${file}:${line}, after a job has run: its tasks would not see that value`
      : `the program changes at ${file}:${line}: its tasks would see it as it was at the start`;
    return { name, text: `the job uses the variable "${name}", which ${problem}` };
  });
  const names = shown.map(({ name }) => name).join(', ');
  return new FanfoldError('usage', shown.map(({ text }) => text).join('\n'), {
    hint: `Pass it as a parameter: defineJob(import.meta.url, (ctx, { ${names} }) => …), before the first run, and run(job, { params: { ${names} } }).`,
  });
}
