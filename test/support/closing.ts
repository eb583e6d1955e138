const closers: (() => unknown)[] = [];

/** Like `afterAll`, but it may also be called while a test runs. */
export function closeAfterFile(close: () => unknown) {
  closers.push(close);
}

export async function closeAll() {
  await Promise.all(closers.splice(0).map((close) => close()));
}
