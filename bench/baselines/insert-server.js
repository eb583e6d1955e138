// The least that a durable server can do: parse a body and commit one row. It prints its URL.
import Fastify from "fastify";
import pg from "pg";

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
await pool.query(
  "CREATE TABLE public.baseline (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, body json)",
);

const app = Fastify().post("/*", async ({ body }, reply) => {
  const text = "INSERT INTO public.baseline (body) VALUES ($1) RETURNING id";
  const { rows } = await pool.query({ name: "insert", text, values: [body] });
  reply.code(201);
  return rows[0];
});
console.log(await app.listen({ host: "127.0.0.1", port: 0 }));
