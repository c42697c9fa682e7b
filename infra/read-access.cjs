// Turns the `buckets` and `kmsKeys` parameters into the worker's IAM statements. Serverless runs it when it packages.
/* global exports */

const BUCKET_AND_PREFIX = /^(?:s3:\/\/)?([a-z\d][a-z\d.-]{1,61}[a-z\d])(?:\/([^*?$]*)\*?)?$/;

const arnOf = (path) => ({ 'Fn::Sub': `arn:\${AWS::Partition}:s3:::${path}` });
const directoryArnOf = (bucket) => ({
  'Fn::Sub': `arn:\${AWS::Partition}:s3express:*:*:bucket/${bucket}`,
});
const allow = (Action, Resource) => (Resource.length > 0 ? [{ Effect: 'Allow', Action, Resource }] : []);

exports.statements = async ({ resolveVariable }) => {
  const listed = async (name) =>
    String(await resolveVariable(`param:${name}, ''`))
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
  const places = (await listed('buckets')).map((place) => {
    const [, bucket, prefix = ''] = BUCKET_AND_PREFIX.exec(place) ?? [];
    if (!bucket) throw new Error(`"${place}" in the buckets parameter is not a bucket or bucket/prefix`);
    return { bucket, prefix };
  });
  // A directory bucket is granted whole, by session.
  const directories = places.map(({ bucket }) => bucket).filter((bucket) => bucket.endsWith('--x-s3'));
  const objects = places.map(({ bucket, prefix }) => arnOf(`${bucket}/${prefix}*`));
  const wholeBuckets = places.filter(({ prefix }) => prefix === '').map(({ bucket }) => arnOf(bucket));
  return [
    ...allow('s3:GetObject', objects),
    // The worker lists nothing, but without this S3 calls a deleted object "access denied".
    ...allow('s3:ListBucket', [{ 'Fn::GetAtt': ['WorkBucket', 'Arn'] }, ...wholeBuckets]),
    ...allow('s3express:CreateSession', directories.map(directoryArnOf)).map((statement) => ({
      ...statement,
      Condition: { StringEquals: { 's3express:SessionMode': 'ReadOnly' } },
    })),
    ...allow('kms:Decrypt', await listed('kmsKeys')),
  ];
};
