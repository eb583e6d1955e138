import { validate, version } from "uuid";
import { afterEach, expect, test, vi } from "vitest";
import { newId } from "../../src/engine/ids.ts";

afterEach(() => vi.useRealTimers());

test("ids are UUIDs of version 7 that rise, even while the clock stands still or goes back", () => {
  const now = Date.now();
  vi.setSystemTime(now);
  const ids = Array.from({ length: 10_000 }, newId);
  vi.setSystemTime(now - 60_000);
  ids.push(newId());

  expect(Number.parseInt(ids[0].replace("-", "").slice(0, 12), 16)).toBe(now);
  expect(ids.filter((id) => !validate(id) || version(id) !== 7)).toEqual([]);
  expect(ids.filter((id, index) => id <= ids[index - 1])).toEqual([]);
});
