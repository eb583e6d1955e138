const LOOPBACK = /https?:\/\/(?:127\.0\.0\.1|localhost):\d+/g;

/** Stands for every loopback origin in a dump. Whoever loads it puts a receiver's in its place. */
export const RECEIVER = "http://127.0.0.1:0";

/** The rows of Payglot's schema as SQL, to be run on the same schema when it is empty. */
export async function dump(database) {
  await database.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SET LOCAL TimeZone = UTC");
  const { rows: tables } = await database.query(
    `SELECT relname AS name, array_agg(quote_ident(attname) ORDER BY attnum) AS columns,
       max(attname::text) FILTER (WHERE attidentity <> '') AS counter
     FROM pg_class AS t JOIN pg_attribute ON attrelid = t.oid AND attnum > 0 AND NOT attisdropped
     WHERE relnamespace = 'payglot'::regnamespace AND relkind = 'r' AND relname <> 'migrations'
     GROUP BY t.oid, relname ORDER BY t.oid`,
  );
  // Its migration gives this table a row.
  const statements = ["DELETE FROM sandbox_clock"];
  for (const { name, columns, counter } of tables) {
    const values = columns.map((column) => `quote_nullable(${column}::text)`);
    const { rows } = await database.query(`SELECT concat_ws(',', ${values}) AS row FROM ${name}`);
    if (rows.length === 0) continue;
    const lines = rows.map(({ row }) => `(${row})`).join(",\n");
    statements.push(`INSERT INTO ${name} (${columns}) OVERRIDING SYSTEM VALUE VALUES\n${lines}`);
    if (!counter) continue;
    const sequence = `pg_get_serial_sequence('${name}', '${counter}')`;
    const { rows: next } = await database.query(`SELECT nextval(${sequence})`);
    statements.push(`SELECT setval(${sequence}, ${next[0].nextval})`);
  }
  await database.query("COMMIT");
  return `${statements.join(";\n\n")};\n`.replace(LOOPBACK, RECEIVER);
}
