// AWS's logs in JSON: CloudTrail, CloudWatch Logs' batches, WAF and CloudFront.
import { CLOUDFRONT_KIND, cloudFrontAliases } from './declared.js';
import { type KeyedLayer, once } from './layout.js';

export type KnownJson = Pick<KeyedLayer, 'kind' | 'documented' | 'aliases' | 'payload' | 'envelope'>;

export const CLOUDTRAIL_ROOT = 'Records';
export const CLOUDWATCH_ROOT = 'logEvents';

const nested = (parent: string, keys: string): string[] => keys.split(' ').map((key) => `${parent}.${key}`);

export const cloudTrail = once((): KnownJson => ({
  kind: { name: 'a CloudTrail log' },
  documented: [
    'eventVersion',
    ...nested('userIdentity', 'type principalId arn accountId invokedBy accessKeyId userName identityProvider'),
    ...nested('userIdentity.sessionContext', 'sourceIdentity ec2RoleDelivery webIdFederationData'),
    ...nested('userIdentity.sessionContext.attributes', 'mfaAuthenticated creationDate'),
    ...nested('userIdentity.sessionContext.sessionIssuer', 'type principalId arn accountId userName'),
    ...'eventTime eventSource eventName awsRegion sourceIPAddress userAgent errorCode errorMessage'.split(' '),
    ...'requestParameters responseElements additionalEventData requestID eventID readOnly resources'.split(' '),
    ...'eventType apiVersion managementEvent recipientAccountId serviceEventDetails sharedEventID'.split(' '),
    ...'vpcEndpointId vpcEndpointAccountId eventCategory addendum sessionCredentialFromConsole'.split(' '),
    'edgeDeviceDetails',
    ...nested('tlsDetails', 'tlsVersion cipherSuite clientProvidedHostHeader'),
  ],
}));

export const cloudWatch = once((): KnownJson => {
  const envelope = ['owner', 'logGroup', 'logStream', 'subscriptionFilters', 'messageType'];
  const documented = ['id', 'timestamp', 'message', ...envelope];
  return {
    kind: { name: 'a CloudWatch Logs delivery', family: 'application' },
    documented,
    envelope,
    payload: 'message',
  };
});

const waf = once((): KnownJson => ({
  kind: { name: 'a WAF log' },
  documented: [
    ...'timestamp formatVersion webaclId terminatingRuleId terminatingRuleType action'.split(' '),
    ...'terminatingRuleMatchDetails httpSourceName httpSourceId ruleGroupList rateBasedRuleList'.split(' '),
    ...'nonTerminatingMatchingRules requestHeadersInserted responseCodeSent'.split(' '),
    ...nested('httpRequest', 'clientIp country headers uri args httpVersion httpMethod requestId scheme host'),
    ...nested('captchaResponse', 'responseCode solveTimestamp failureReason'),
    ...nested('challengeResponse', 'responseCode solveTimestamp failureReason'),
    ...'labels ja3Fingerprint ja4Fingerprint oversizeFields requestBodySize requestBodySizeInspectedByWAF'.split(' '),
  ],
}));

/** What the keys of the first records say that they are. */
export function knownJson(fields: string[]): KnownJson {
  const has = (...keys: string[]): boolean => keys.every((key) => fields.includes(key));
  if (has('eventVersion', 'eventSource', 'eventName', 'eventID')) return cloudTrail();
  if (has('webaclId', 'terminatingRuleId')) return waf();
  // Docker's json-file driver, and the log shippers that copy it.
  if (has('log', 'stream') || has('log', 'source', 'container_name')) return { payload: 'log' };
  // As `aws logs filter-log-events` prints them.
  if (has('message', 'ingestionTime')) return { payload: 'message' };
  if (!has('sc-status') && !has('x-edge-location')) return {};
  // Its owner chooses the fields, so only those that the file has are certain.
  return {
    kind: CLOUDFRONT_KIND,
    documented: fields,
    aliases: cloudFrontAliases(),
  };
}
