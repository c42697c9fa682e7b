// Finds an aggregate's fields in JavaScript values.

export type FieldPath = string[];

/** A name with dots may be one key, or a path through nested objects. */
export function pathsOf(name: string): FieldPath[] {
  const keys = name.split(/[.[\]]+/).filter((key) => key !== '');
  return keys.length > 1 ? [[name], keys] : [[name]];
}

export function valueAt(item: unknown, path: FieldPath): unknown {
  let value = item;
  for (let index = 0; index < path.length; index++)
    value = (value as Record<string, unknown> | undefined)?.[path[index]!];
  return value;
}
