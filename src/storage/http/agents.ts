// Connection pools, direct or through the proxy that HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY choose.
import { Agent as HttpAgent } from 'node:http';
import type { RequestOptions } from 'node:https';
import { getProxyForUrl } from 'proxy-from-env';
import { FanfoldError } from '../../errors.js';

/** Callers bound their own concurrency, so the pools do not. */
const POOL = {
  keepAlive: true,
  // TCP keep-alive probes hold a silent invocation open through a NAT gateway, which drops it after 350 s.
  keepAliveMsecs: 60_000,
  maxFreeSockets: 1024,
};

export interface Route {
  /** Where to connect, and through which pool. */
  connection: RequestOptions;
  /** Plain HTTP is sent to its proxy whole, with the origin before the path and headers for the proxy. */
  forwarding?: { origin: string; headers: Record<string, string> };
}

const routes = new Map<string, Promise<Route>>();

export function routeTo(origin: string): Promise<Route> {
  const proxy = getProxyForUrl(origin);
  const key = `${origin} ${proxy}`;
  const route = routes.get(key) ?? createRoute(new URL(origin), proxy);
  routes.set(key, route);
  return route;
}

/** From the user name and password in a URL, if it has any. */
export function basicCredentials({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  return `Basic ${Buffer.from(`${decodeURIComponent(username)}:${decodeURIComponent(password)}`).toString('base64')}`;
}

async function createRoute(target: URL, proxy: string): Promise<Route> {
  // A SOCKS proxy is passed over, as the AWS CLI does.
  if (!/^https?:/i.test(proxy)) return { connection: await connectDirectly(target) };
  if (!URL.canParse(proxy)) {
    // It may hold a password, so it is not shown.
    throw new FanfoldError('setup', 'the proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY is not a URL', {
      hint: 'Write it as http://host:port.',
    });
  }
  if (target.protocol === 'https:') return { connection: await tunnel(target, proxy) };
  const credentials = basicCredentials(new URL(proxy));
  const headers = { host: target.host, ...(credentials && { 'proxy-authorization': credentials }) };
  return { connection: await connectDirectly(new URL(proxy)), forwarding: { origin: target.origin, headers } };
}

async function connectDirectly(url: URL): Promise<RequestOptions> {
  const Agent = url.protocol === 'https:' ? (await import('node:https')).Agent : HttpAgent;
  return { ...addressOf(url), agent: new Agent(POOL) };
}

async function tunnel(target: URL, proxy: string): Promise<RequestOptions> {
  const [{ HttpsProxyAgent }, tls] = await Promise.all([import('https-proxy-agent'), import('node:tls')]);
  const address = addressOf(target);
  const agent = new HttpsProxyAgent(proxy, POOL);
  // Left to itself, the agent guesses the protocol from the call stack, and checks an IP address as "localhost".
  agent.protocol = target.protocol;
  return { ...address, agent, checkServerIdentity: (_, cert) => tls.checkServerIdentity(address.hostname, cert) };
}

function addressOf({ protocol, hostname, port }: URL): { protocol: string; hostname: string; port: string } {
  return { protocol, hostname: hostname.replace(/^\[|\]$/g, ''), port: port || (protocol === 'https:' ? '443' : '80') };
}
