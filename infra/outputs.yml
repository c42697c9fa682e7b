# How the driver finds the service: see src/aws/stack.ts.
Outputs:
  WorkerFunction:
    Value: !Ref WorkerLambdaFunction
  WorkerRoleArn:
    Value: !GetAtt WorkerRole.Arn
  WorkerLogGroup:
    Value: !Ref WorkerLogGroup
  WorkBucket:
    Value: !Ref WorkBucket
  MemoryMegabytes:
    Value: ${param:memory}
  TimeoutSeconds:
    Value: ${param:timeout}
