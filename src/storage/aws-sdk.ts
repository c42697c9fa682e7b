// All that Fanfold uses of the AWS SDK. The build bundles this file as dist/aws-sdk.cjs, so an install gets the locked
// SDK, which runs on Node 20, and never a later release that does not.
export { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
export { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
export {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  CreateSessionCommand,
  DeleteObjectsCommand,
  PutObjectCommand,
  S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
export { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
export { defaultProvider } from '@aws-sdk/credential-provider-node';
