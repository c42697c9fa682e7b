# npx serverless deploy --param buckets=my-logs,my-exports/2026/
# docs/aws.md explains the parameters.
service: fanfold

params:
  default:
    buckets: '' # What the worker may read: buckets, or bucket/prefix, with commas between.
    kmsKeys: '' # The ARNs of your own KMS keys, if the data is encrypted with any.
    memory: 1024 # MB
    timeout: 300 # seconds
    keepDays: 7 # Work files expire after this, and with them a job's chance to be resumed.
    logDays: 14

provider:
  name: aws
  region: ${file(dist/deploy-region.cjs):region} # As the AWS CLI finds it, or else us-east-1.
  runtime: nodejs24.x
  architecture: x86_64 # The kernel leans on SIMD's bitmask, which takes several instructions on arm64.
  deploymentMethod: changesets # After a `direct` deploy, LocalStack would remove nothing.
  versionFunctions: false
  logRetentionInDays: ${param:logDays}
  deploymentBucket:
    blockPublicAccess: true
  environment:
    FANFOLD_WORK_BUCKET: !Ref WorkBucket

package:
  artifact: dist/worker.zip

functions:
  worker:
    description: Runs one attempt at one partition of a Fanfold job
    handler: worker.handler
    role: !GetAtt WorkerRole.Arn
    memorySize: ${param:memory}
    timeout: ${param:timeout}
    environment:
      FANFOLD_WORKER_ROLE: !GetAtt WorkerRole.Arn # For the policy that it suggests when a bucket refuses it.
  sweeper:
    description: Empties the work bucket when the stack is removed
    handler: sweeper.handler
    role: !GetAtt SweeperRole.Arn
    memorySize: 256
    timeout: 900

resources:
  - ${file(infra/work-bucket.yml)}
  - ${file(infra/roles.yml)}
  - ${file(infra/outputs.yml)}
