// Reads and changes nested settings by a path of keys, without changing the original.

export function getIn(root: unknown, path: readonly string[]): unknown {
  return path.reduce((node, key) => (node as Record<string, unknown> | null | undefined)?.[key], root);
}

export function setIn<T>(root: T, [key, ...rest]: readonly string[], value: unknown): T {
  if (key === undefined) return value as T;
  const child = setIn(getIn(root, [key]), rest, value);
  const isList = Array.isArray(root) || (root == null && /^\d$/.test(key));
  return (
    isList ? Object.assign([...((root as unknown[] | undefined) ?? [])], { [key]: child }) : { ...root, [key]: child }
  ) as T;
}
