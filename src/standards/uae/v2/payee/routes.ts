import { type Static, Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import type { Account } from "../../../../engine/accounts/account.ts";
import { Problem } from "../../../../http/problem.ts";
import { OneOf, validate } from "../../../../http/validation.ts";
import type { Operations } from "../../../kit/operations/operations.ts";
import { answer, originOf, senderOf, withToken } from "../../call.ts";
import { signedBody } from "../../described.ts";
import { Closed, Text } from "../../fields.ts";
import { readMessage } from "../../messages.ts";
import { accountsAt, toParty } from "../../parties.ts";
import { type Base, PAYEE_SCOPE } from "../../version.ts";
import { findOpenAccount } from "../accounts.ts";
import { maskName, matchNames } from "./names.ts";

export const PAYEE_PATH = "/open-finance/confirmation-of-payee/v2.1";

const MAX_NAME = 140;

const account = { SchemeName: OneOf(["IBAN"]), Identification: Text(34) };
const Name = Type.Partial(
  Closed({
    FullName: Text(MAX_NAME),
    GivenName: Text(70),
    LastName: Text(70),
    BusinessName: Text(MAX_NAME),
  }),
);
const Discovery = Closed({ Data: Closed(account) });
const Confirmation = Closed({ Data: Closed({ ...account, Name }) });

export function payeeRoutes(api: Operations, base: Base): void {
  const admitted = withToken(api, base, PAYEE_SCOPE);
  const messageOf = (request: FastifyRequest): Promise<unknown> =>
    readMessage(senderOf(base, request), request.body);
  const resource = (request: FastifyRequest, path: string, Data: object): object => ({
    Data,
    Links: { Self: originOf(base, request) + PAYEE_PATH + path },
    Meta: {},
  });

  admitted.add(
    "POST",
    `${PAYEE_PATH}/discovery`,
    { summary: "Find the bank that confirms an IBAN's payee", content: signedBody(Discovery) },
    async (request, reply) => {
      const { Data } = validate(Discovery, await messageOf(request), "exact", "message");
      if (!(await findHolder(base, Data)))
        throw new Problem("not_found", "matches no account", "Data.Identification");
      const source = {
        DiscoveryEndpointUrl: `${base.issuer.url}/.well-known/openid-configuration`,
        ResourceServerUrl: originOf(base, request),
      };
      return answer(base, reply, resource(request, "/discovery", source));
    },
  );

  admitted.add(
    "POST",
    `${PAYEE_PATH}/confirmation`,
    {
      summary: "Compare a name with an IBAN's holder",
      content: signedBody(Confirmation),
      answers: { 200: "How well it matches", 204: "No account has the IBAN" },
    },
    async (request, reply) => {
      const { Data } = validate(Confirmation, await messageOf(request), "exact", "message");
      const given = nameIn(Data.Name);
      const holder = await findHolder(base, Data);
      if (!holder) return reply.code(204).send();
      const match = matchNames(given, holder.name);
      const MaskedName =
        match === "Partial" ? [...maskName(holder.name)].slice(0, MAX_NAME).join("") : undefined;
      const result = { NameMatchIndicator: `ConfirmationOfPayee.${match}`, MaskedName };
      return answer(base, reply, resource(request, "/confirmation", result));
    },
  );
}

function nameIn({ BusinessName, ...person }: Static<typeof Name>): string {
  const name =
    BusinessName && Object.keys(person).length > 0 ? undefined : (BusinessName ?? person.FullName);
  if (name) return name;
  throw new Problem("malformed", "must have either FullName or BusinessName", "Data.Name");
}

async function findHolder(
  { services: { engine } }: Base,
  named: { Identification: string },
): Promise<Account | undefined> {
  const found = await accountsAt(engine.read, toParty(named, "Data").iban);
  const accounts = await Promise.all(found.map(({ id }) => findOpenAccount(engine, id)));
  return accounts.find(Boolean);
}
