// The region that serverless.yml deploys to. The build bundles this as dist/deploy-region.cjs, which Serverless runs.
import { toFailure } from '../errors.js';
import { FALLBACK_REGION, resolveRegion } from '../storage/aws-http.js';
import { describeStack, isDeployed, stackName } from './stack.js';

/** They reach no stack, and work without a network. */
const OFFLINE_COMMANDS = ['package', 'print'];

interface ResolverContext {
  /** The flags of the `serverless` command. One that was not given may be null. */
  options: Partial<Record<'region' | 'stage' | 'aws-profile', string | null>>;
  resolveVariable(name: string): Promise<string>;
}

/** `--region`, `AWS_REGION`, `AWS_DEFAULT_REGION`, the profile's, and else us-east-1. */
export async function region({ options, resolveVariable }: ResolverContext): Promise<string> {
  const given = options.region ?? process.env.AWS_REGION;
  if (given) return given;
  const profile = options['aws-profile'] ?? undefined;
  const found = await resolveRegion(profile).catch(() => FALLBACK_REGION);
  if (found === FALLBACK_REGION || process.argv.some((word) => OFFLINE_COMMANDS.includes(word))) return found;

  // The first release ignored these two settings, and so may have put the stack in us-east-1.
  const source = process.env.AWS_DEFAULT_REGION ? 'AWS_DEFAULT_REGION' : 'the AWS profile';
  const name = stackName(options.stage ?? (await resolveVariable("self:provider.stage, 'dev'")));
  const isIn = async (where: string): Promise<boolean> => isDeployed(await describeStack(name, where, profile));
  let wouldMove = false;
  try {
    wouldMove = !(await isIn(found)) && (await isIn(FALLBACK_REGION));
  } catch (error) {
    console.error(`Could not check for an earlier ${name} in ${FALLBACK_REGION}: ${toFailure(error).message}`);
  }
  if (wouldMove) {
    throw new Error(
      `${name} is deployed in ${FALLBACK_REGION}, but ${source} names ${found}. ` +
        `Add --region ${FALLBACK_REGION} for that stack, or --region ${found} for a new one.`,
    );
  }
  console.error(`Using the region ${found}, from ${source}.`);
  return found;
}
