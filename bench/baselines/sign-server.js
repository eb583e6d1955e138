// The least that a signed API can do: verify one PS256 JWT and sign one. It prints its URL.
import Fastify from "fastify";
import { generateKeyPair, importJWK, jwtVerify, SignJWT } from "jose";

const clientKey = await importJWK(JSON.parse(process.env.CLIENT_JWK), "PS256");
const { privateKey } = await generateKeyPair("PS256");

const app = Fastify();
app.addContentTypeParser("application/jwt", { parseAs: "string" }, (_request, body, done) =>
  done(null, body),
);
app.post("/*", async ({ body }, reply) => {
  const { payload } = await jwtVerify(body, clientKey);
  reply.code(201).type("application/jwt");
  return new SignJWT(payload).setProtectedHeader({ alg: "PS256" }).sign(privateKey);
});
console.log(await app.listen({ host: "127.0.0.1", port: 0 }));
