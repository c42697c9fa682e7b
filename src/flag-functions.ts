/** The functions that flags may apply to a field. */
export const TRANSFORMS = ['lower', 'browser', 'minute', 'hour', 'day', 'month'] as const;
