// CloudFormation and STS, as far as finding the stack and `doctor` need them.
import {
  WORK_BUCKET,
  WORKER_FUNCTION,
  WORKER_ROLE,
  xml,
  type Answer,
  type Exchange,
  type Incoming,
} from './exchange.js';
import type { FunctionSettings } from './lambda.js';

const refusal = (status: number, Code: string, Message: string): Answer => ({
  status,
  body: xml({ ErrorResponse: { Error: { Code, Message } } }),
});

export function routeQuery({ body, region }: Incoming, settings: FunctionSettings): Exchange {
  const form = new URLSearchParams(String(body));
  const operation = form.get('Action')!;
  const result = (content: object) => ({
    body: xml({ [`${operation}Response`]: { [`${operation}Result`]: content } }),
  });
  const answer = (fault: unknown) => {
    if (fault === 'denied') return refusal(403, 'AccessDenied', `not authorized to perform ${operation}`);
    if (operation === 'GetCallerIdentity') return result({ Arn: 'arn:aws:iam::000000000000:user/driver' });
    const StackName = form.get('StackName');
    if (StackName !== 'fanfold-dev' || region !== 'us-east-1')
      return refusal(400, 'ValidationError', `Stack with id ${StackName} does not exist`);
    const member = Object.entries({
      WorkerFunction: WORKER_FUNCTION,
      WorkerRoleArn: WORKER_ROLE,
      WorkerLogGroup: `/aws/lambda/${WORKER_FUNCTION}`,
      WorkBucket: WORK_BUCKET,
      MemoryMegabytes: settings.memoryMegabytes,
      TimeoutSeconds: settings.timeoutSeconds,
    }).map(([OutputKey, OutputValue]) => ({ OutputKey, OutputValue }));
    return result({ Stacks: { member: { StackName, StackStatus: 'CREATE_COMPLETE', Outputs: { member } } } });
  };
  return { operation, uri: '', answer };
}
