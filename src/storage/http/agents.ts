// Connection pools, direct or through the proxy that HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY choose.
import { Agent as HttpAgent } from 'node:http';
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
  protocol: string;
  hostname: string;
  port: string;
  agent: HttpAgent;
}

const routes = new Map<string, Promise<Route>>();

export function routeTo(origin: string): Promise<Route> {
  const proxy = getProxyForUrl(origin);
  const key = `${origin} ${proxy}`;
  const route = routes.get(key) ?? createRoute(new URL(origin), proxy);
  routes.set(key, route);
  return route;
}

async function createRoute({ protocol, hostname, port }: URL, proxy: string): Promise<Route> {
  const secure = protocol === 'https:';
  return {
    protocol,
    hostname: hostname.replace(/^\[|\]$/g, ''),
    port: port || (secure ? '443' : '80'),
    // A SOCKS proxy is passed over, as the AWS CLI does.
    agent: await (/^https?:/i.test(proxy) ? proxyAgent(proxy, secure) : directAgent(secure)),
  };
}

async function directAgent(secure: boolean): Promise<HttpAgent> {
  return secure ? new (await import('node:https')).Agent(POOL) : new HttpAgent(POOL);
}

async function proxyAgent(proxy: string, secure: boolean): Promise<HttpAgent> {
  if (!URL.canParse(proxy)) {
    // It may hold a password, so it is not shown.
    throw new FanfoldError('setup', `the proxy in ${secure ? 'HTTPS' : 'HTTP'}_PROXY or ALL_PROXY is not a URL`, {
      hint: 'Write it as http://host:port.',
    });
  }
  const agent = secure
    ? new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, POOL)
    : new (await import('http-proxy-agent')).HttpProxyAgent(proxy, POOL);
  // Otherwise it guesses the protocol from the call stack.
  agent.protocol = secure ? 'https:' : 'http:';
  return agent;
}
