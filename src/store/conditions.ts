/** SQL in which `?` stands for the value. It applies only when there is a value. */
export type Condition = readonly [sql: string, value: unknown];

/** The SQL of the conditions that apply. Their values are added to `values`. */
export function bind(conditions: readonly Condition[], values: unknown[]): string[] {
  return conditions
    .filter(([, value]) => value !== undefined)
    .map(([sql, value]) => sql.replaceAll("?", `$${values.push(value)}`));
}

/** Bounds on a row's time of creation, in milliseconds and both inclusive. */
export function createdWithin(from: number | undefined, to: number | undefined): Condition[] {
  return [
    ["created_at >= 'epoch'::timestamptz + ?::bigint * interval '1 ms'", from],
    ["created_at <= 'epoch'::timestamptz + ?::bigint * interval '1 ms'", to],
  ];
}
