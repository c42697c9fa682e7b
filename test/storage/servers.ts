// Loopback servers that stand between the product and a store: a web server, a proxy, and TLS over a slow link.
import { once } from 'node:events';
import { createServer, request, type RequestListener } from 'node:http';
import { connect, type AddressInfo, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer as createTlsServer } from 'node:tls';
import { generate } from 'selfsigned';
import { onTestFinished } from 'vitest';
import { folderWith } from '../support/files.js';

const LOOPBACK = '127.0.0.1';

async function listen(server: Server, scheme = 'http') {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, LOOPBACK), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `${scheme}://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}

export function webServer(handle: RequestListener) {
  return listen(createServer(handle));
}

/** Forwards only to loopback. `seen` has each request's method and target. */
export async function proxyServer() {
  const seen: string[] = [];
  const server = createServer((incoming, response) => {
    const { method, headers, url } = incoming;
    const { port, pathname, search } = new URL(url!);
    seen.push(`${method} ${url}`);
    const outgoing = request({ host: LOOPBACK, port, path: pathname + search, method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
    );
    pipeline(incoming, outgoing, () => {});
  }).on('connect', ({ url }, socket) => {
    seen.push(`CONNECT ${url}`);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(Number(url!.split(':')[1]), LOOPBACK), socket, () => {});
  });
  return { url: await listen(server), seen };
}

/** TLS in front of a loopback endpoint. All uploads share `bytesPerSecond`. A child process trusts it through `env`. */
export async function tlsFront(endpoint: string, bytesPerSecond = Infinity) {
  const { private: key, cert } = await generate([{ name: 'commonName', value: LOOPBACK }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: LOOPBACK }] }],
  });
  let freeAt = 0;
  async function* throttle(chunks: AsyncIterable<Buffer>) {
    for await (const chunk of chunks) {
      freeAt = Math.max(freeAt, performance.now()) + (1000 * chunk.length) / bytesPerSecond;
      if (bytesPerSecond < Infinity) await sleep(freeAt - performance.now());
      yield chunk;
    }
  }
  const server = createTlsServer({ key, cert }, (socket) => {
    const upstream = connect(Number(new URL(endpoint).port), LOOPBACK);
    pipeline(socket, throttle, upstream, () => {});
    pipeline(upstream, socket, () => {});
  });
  const env = { NODE_EXTRA_CA_CERTS: join(folderWith({ 'ca.pem': cert }), 'ca.pem') };
  return { url: await listen(server, 'https'), env };
}
