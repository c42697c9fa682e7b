// The logs of AWS's load balancers and of S3, with their documented field names. The aliases are Athena's column
// names, where they differ in more than spelling.
import { mostLines } from '../lines.js';
import {
  aliasesOf,
  type LineSyntax,
  type LogToken,
  once,
  token,
  tokenLayer,
  tokensOf,
  withSingleSpaces,
} from './layout.js';

const ALB_REQUIRED_TOKENS = 14;
const NLB_REQUIRED_TOKENS = 18;
const CONNECTION_REQUIRED_TOKENS = 11;
const S3_REQUIRED_TOKENS = 17;

function albTokens(): LogToken[] {
  return [
    ...tokensOf('bare', 'type time elb'),
    token('address', 'client:port', 'client_ip', 'client_port'),
    token('address', 'target:port', 'target_ip', 'target_port'),
    ...tokensOf('duration', 'request_processing_time target_processing_time response_processing_time'),
    token('status', 'elb_status_code'),
    ...tokensOf('bare', 'target_status_code received_bytes sent_bytes'),
    token('request', 'request', 'request_verb', 'request_url', 'request_proto'),
    token('quoted', 'user_agent'),
    ...tokensOf('bare', 'ssl_cipher ssl_protocol target_group_arn'),
    ...tokensOf('quoted', 'trace_id domain_name chosen_cert_arn'),
    ...tokensOf('bare', 'matched_rule_priority request_creation_time'),
    ...tokensOf('quoted', 'actions_executed redirect_url error_reason target:port_list target_status_code_list'),
    ...tokensOf('quoted', 'classification classification_reason conn_trace_id'),
    ...tokensOf('quoted', 'transformed_host transformed_uri request_transform_status'),
  ];
}

const albLayer = once(() =>
  tokenLayer('alb', albTokens(), {
    required: ALB_REQUIRED_TOKENS,
    aliases: aliasesOf('client=client:port target=target:port lambda_error_reason=error_reason'),
    kind: { name: "a load balancer's access log", family: 'web' },
  }),
);

/** A classic load balancer writes no type, and stops after `ssl_protocol`. */
const classicLayer = once(() => {
  const { tokens, aliases, kind } = albLayer();
  const end = tokens.findIndex(({ names }) => names[0] === 'ssl_protocol') + 1;
  const athena = aliasesOf(
    'timestamp=time elb_name=elb request_ip=client_ip request_port=client_port backend_ip=target_ip ' +
      'backend_port=target_port backend_processing_time=target_processing_time ' +
      'client_response_time=response_processing_time elb_response_code=elb_status_code ' +
      'backend_response_code=target_status_code backend_status_code=target_status_code url=request_url ' +
      'protocol=request_proto',
  );
  const required = ALB_REQUIRED_TOKENS - 1;
  return tokenLayer('alb', tokens.slice(1, end), { required, aliases: new Map([...aliases!, ...athena]), kind });
});

const nlbLayer = once(() =>
  tokenLayer(
    'nlb',
    [
      ...tokensOf('bare', 'type version time elb listener'),
      token('address', 'client:port', 'client_ip', 'client_port'),
      token('address', 'destination:port', 'destination_ip', 'destination_port'),
      ...tokensOf('bare', 'connection_time tls_handshake_time received_bytes sent_bytes incoming_tls_alert'),
      ...tokensOf('bare', 'chosen_cert_arn chosen_cert_serial tls_cipher tls_protocol_version tls_named_group'),
      ...tokensOf('bare', 'domain_name alpn_fe_protocol alpn_be_protocol alpn_client_preference_list'),
      token('bare', 'tls_connection_creation_time'),
    ],
    {
      required: NLB_REQUIRED_TOKENS,
      aliases: aliasesOf(
        'client=client:port destination=destination:port listener_id=listener target_ip=destination_ip ' +
          'target_port=destination_port tcp_connection_time_ms=connection_time ' +
          'tls_handshake_time_ms=tls_handshake_time cert_arn=chosen_cert_arn certificate_serial=chosen_cert_serial ' +
          'tls_cipher_suite=tls_cipher tls_keyexchange=tls_named_group',
      ),
      kind: { name: "a network load balancer's log" },
    },
  ),
);

const connectionLayer = once(() =>
  tokenLayer(
    'alb-connection',
    [
      token('timestamp', 'timestamp'),
      ...tokensOf('bare', 'client_ip client_port listener_port tls_protocol tls_cipher tls_handshake_latency'),
      token('quoted', 'leaf_client_cert_subject'),
      ...tokensOf('bare', 'leaf_client_cert_validity leaf_client_cert_serial_number tls_verify_status conn_trace_id'),
    ],
    {
      required: CONNECTION_REQUIRED_TOKENS,
      aliases: aliasesOf('time=timestamp'),
      kind: { name: "a load balancer's connection log" },
    },
  ),
);

const s3Layer = once(() =>
  tokenLayer(
    's3-access',
    [
      ...tokensOf('bare', 'bucket_owner bucket'),
      token('bracketed', 'time'),
      ...tokensOf('bare', 'remote_ip requester request_id operation key'),
      token('raw-request', 'request_uri', 'method', 'path', 'protocol'),
      token('status', 'http_status'),
      ...tokensOf('bare', 'error_code bytes_sent object_size total_time turn_around_time'),
      token('raw-before-quote', 'referer'),
      token('raw-last', 'user_agent'),
      ...tokensOf('bare', 'version_id host_id signature_version cipher_suite authentication_type host_header'),
      ...tokensOf('bare', 'tls_version access_point_arn acl_required source_region'),
    ],
    {
      required: S3_REQUIRED_TOKENS,
      aliases: aliasesOf(
        'bucket_name=bucket requestdatetime=time status=http_status referrer=referer sigv=signature_version ' +
          'authtype=authentication_type endpoint=host_header',
      ),
      kind: { name: 'an S3 access log', family: 'web' },
    },
  ),
);

const ALB_LINE = /^(?:[a-z0-9]+ )?\d{4}-\d\d-\d\dT\S+ \S+ \S+:\d+ \S+ -?[\d.]+ -?[\d.]+ -?[\d.]+ /;
const NLB_LINE = /^tls \d\.\d \d{4}-\d\d-\d\dT\S+ \S+ \S+ \S+:\d+ /;
const CONNECTION_LINE = /^\d{4}-\d\d-\d\dT\S+ [\da-f.:]+ \d+ \d+ (?:TLS\S+|-) \S+ [\d.-]+ ["-]/;
const S3_LINE = /^\S+ \S+ \[\d\d\/\w{3}\/\d{4}:[^\]]*\] \S+ \S+ \S+ [A-Z0-9]+\.\S+ /;

export const AWS_LOGS: LineSyntax[] = [
  {
    format: 'alb',
    fits: (line) => line.includes(':') && line.includes('T') && ALB_LINE.test(withSingleSpaces(line)),
    layer: (lines) => (mostLines(lines, (line) => line[4] === '-') ? classicLayer() : albLayer()),
  },
  { format: 'nlb', fits: (line) => line.startsWith('tls ') && NLB_LINE.test(withSingleSpaces(line)), layer: nlbLayer },
  { format: 'alb-connection', fits: (line) => line[10] === 'T' && CONNECTION_LINE.test(line), layer: connectionLayer },
  { format: 's3-access', fits: (line) => line.includes(' [') && S3_LINE.test(withSingleSpaces(line)), layer: s3Layer },
];
