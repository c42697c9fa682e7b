const S3_SCHEME = 's3://';

export function isS3(uri: string): boolean {
  return uri.startsWith(S3_SCHEME);
}

export function isUrl(uri: string): boolean {
  return uri.startsWith('https://') || uri.startsWith('http://');
}

export function isLocal(uri: string): boolean {
  return !isS3(uri) && !isUrl(uri);
}

/** The key is taken as it is: `#`, `?`, `%` and `+` are ordinary characters in it. */
export function parseS3(uri: string): { bucket: string; key: string } {
  const slash = uri.indexOf('/', S3_SCHEME.length);
  if (slash < 0) return { bucket: uri.slice(S3_SCHEME.length), key: '' };
  return { bucket: uri.slice(S3_SCHEME.length, slash), key: uri.slice(slash + 1) };
}

export function s3Uri(bucket: string, key: string): string {
  return `${S3_SCHEME}${bucket}/${key}`;
}

/** S3 Express One Zone. It signs by session, and lists in no order and only whole folders. */
export function isDirectoryBucket(bucket: string): boolean {
  return bucket.endsWith('--x-s3');
}

/** The order of files in a job, the same on every machine and in every locale. */
export function byName(a: { name: string }, b: { name: string }): number {
  return a.name < b.name ? -1 : Number(a.name > b.name);
}

export function commonPrefixLength(first: string, second: string): number {
  let length = 0;
  while (length < first.length && first.charCodeAt(length) === second.charCodeAt(length)) length++;
  return length;
}
