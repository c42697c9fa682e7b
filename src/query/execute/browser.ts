// The browser that a user agent names.
import type Bowser from 'bowser';
import { assetPath } from '../../assets.js';

const UNKNOWN_BROWSER = 'Other';
/** The library's patterns are slow on very long texts, and no browser names itself this late. */
const MAX_AGENT_CHARACTERS = 1024;

let bowser: typeof Bowser | undefined;

export function browserOf(text: string): string {
  // CloudFront escapes an agent's spaces, in older logs twice, and IIS writes them as plus signs.
  const agent = text.slice(0, MAX_AGENT_CHARACTERS);
  const spaced = agent.includes(' ') ? agent : agent.replace(/%(25)?20|\+/g, ' ');
  return (spaced !== '' && (knownBrowser(spaced) || productOf(spaced))) || UNKNOWN_BROWSER;
}

/** The kernel cannot wait for an import, so the library is a file of its own, required when first needed. */
function knownBrowser(agent: string): string {
  const path = assetPath('bowser.cjs');
  bowser ??= process.getBuiltinModule('node:module').createRequire(path)(path) as typeof Bowser;
  return bowser.getParser(agent, true).getBrowserName();
}

/** A tool that the library does not know, such as `curl/8.5`, goes by its own name. */
function productOf(agent: string): string | undefined {
  const product = /^([A-Za-z][\w.-]*)\/\d/.exec(agent)?.[1];
  return product === 'Mozilla' ? undefined : product;
}
