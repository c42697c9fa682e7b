// Functions of URLs, user agents and IP addresses.
import { UrlPart } from '../../../wasm/expr/options.js';
import { call, type Expression, hostCall } from '../plan/expression.js';
import { type CallArguments, type FunctionTable, ofTexts } from './call.js';

const ADDRESS_BITS: Record<number, number> = { 4: 32, 6: 128 };

export function isNetwork(text: string): boolean {
  const [, address = '', bits = 0] = /^([^/%]*)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  // Loaded here, since no other part of a query needs the network modules.
  return Number(bits) <= (ADDRESS_BITS[process.getBuiltinModule('node:net').isIP(address)] ?? -1);
}

export function inNetwork(args: CallArguments, address: number, network: number): Expression {
  const constant = args.literal(network);
  if (constant !== undefined && !isNetwork(constant)) {
    args.fail(network, `'${constant}' is not a network`, 'Write it as in 10.0.0.0/8 or 2001:db8::/32.');
  }
  return call('inNetwork', 'boolean', [args.text(address), args.text(network)]);
}

export const WEB_FUNCTIONS: FunctionTable = {
  url_extract_protocol: ofTexts('urlPart', 'text', 1, UrlPart.Protocol),
  url_extract_host: ofTexts('urlPart', 'text', 1, UrlPart.Host),
  url_extract_port: ofTexts('urlPart', 'decimal', 1, UrlPart.Port),
  url_extract_path: ofTexts('urlPart', 'text', 1, UrlPart.Path),
  url_extract_query: ofTexts('urlPart', 'text', 1, UrlPart.Query),
  url_extract_fragment: ofTexts('urlPart', 'text', 1, UrlPart.Fragment),
  url_extract_parameter: ofTexts('urlParameter', 'text', 2),
  url_decode: ofTexts('urlDecode', 'text'),
  url_encode: ofTexts('urlEncode', 'text'),
  browser: [1, 1, (args) => hostCall('browser', 'text', args.values())],
  ip_in_network: [2, 2, (args) => inNetwork(args, 0, 1)],
  is_subnet_of: [2, 2, (args) => inNetwork(args, 1, 0)],
};
