// The thread that decompresses one large gzip file while the task's own thread scans it.
import { workerData } from 'node:worker_threads';
import { GzipStream } from './gzip.js';
import { type PipeEnd, readPipe, writePipe } from './thread-pipe.js';

const { compressed, text, fileName } = workerData as { compressed: PipeEnd; text: PipeEnd; fileName: string };

void writePipe(new GzipStream(readPipe(compressed), fileName), text);
