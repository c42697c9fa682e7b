// The common and combined access logs of Apache and nginx.
import { mostLines } from '../lines.js';
import { aliasesOf, type LineSyntax, type LogKind, token, tokenLayer, tokensOf, withSingleSpaces } from './layout.js';

export const ACCESS_LOG_KIND: LogKind = { name: 'an access log', family: 'web' };

/** nginx's variables and other common names. */
const ALIASES =
  'ip=host remote_addr=host remote_user=user time_local=time url=path request_uri=path request_method=method ' +
  'server_protocol=protocol size=bytes body_bytes_sent=bytes referrer=referer http_referer=referer ' +
  'user_agent=agent http_user_agent=agent';

const ACCESS_LINE = /^ ?\S+ (?:-|\S+ \S+|- [^[]+|\S+ - [^[]+) \[\d[^\]]*\] ".*" (?:\d{3}|-) (?:\d+|-)(?: |$)/;
/** Apache's `vhost_combined` puts the server's name before the client's address. */
const VIRTUAL_HOST_LINE = /^\S*[^\s,] [\w-]*[.:][\w.:-]+ \S+ \S+ \[/;
const BARE_AFTER_BYTES = /" (?:\d{3}|-) (?:\d+|-) (?!"|- |-$)\S/;
const AGENT_IN_ITS_PLACE = /" (?:\d{3}|-) (?:\d+|-) (?:"[^"]*"|-) "Mozilla\//;

export const ACCESS_LOG: LineSyntax = {
  format: 'access-log',
  fits: (line) => line.includes(' [') && line.includes('" ') && ACCESS_LINE.test(withSingleSpaces(line)),
  layer(sample) {
    const lines = sample.map(withSingleSpaces);
    const common = [
      ...(mostLines(lines, (line) => VIRTUAL_HOST_LINE.test(line)) ? [token('bare', 'vhost')] : []),
      token('bare', 'host'),
      token('bare'),
      token('before-bracket', 'user'),
      token('bracketed', 'time'),
      token('request', null, 'method', 'path', 'protocol'),
      token('status', 'status'),
      token('bare', 'bytes'),
    ];
    const tokens = hasOtherFields(lines) ? common : [...common, ...tokensOf('quoted', 'referer agent')];
    const rest = { required: common.length, aliases: aliasesOf(ALIASES), kind: ACCESS_LOG_KIND };
    return tokenLayer('access-log', tokens, rest);
  },
};

/** A duration or a host after the common format's last field must not pass for the referer. */
function hasOtherFields(lines: string[]): boolean {
  if (lines.length > 0 && lines.every((line) => BARE_AFTER_BYTES.test(line))) return true;
  const fromBrowsers = lines.filter((line) => line.includes('"Mozilla/'));
  return fromBrowsers.length > 1 && !fromBrowsers.some((line) => AGENT_IN_ITS_PLACE.test(line));
}
