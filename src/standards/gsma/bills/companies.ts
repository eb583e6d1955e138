import { Type } from "@sinclair/typebox";
import type { FastifyReply } from "fastify";
import { Problem } from "../../../http/problem.ts";
import { CLOSED } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { readableAccounts } from "../accounts/access.ts";
import { AccountParams, accountPaths } from "../accounts/path.ts";
import { type Call, callOf } from "../call.ts";
import { RequiredText } from "../fields.ts";
import { type ListQuery, listParameters, renderPage, toPaging } from "../paging.ts";

interface Company {
  readonly serviceProvider: string;
  readonly companyName: string;
}

const query = Type.Object({ limit: listParameters.limit, offset: listParameters.offset }, CLOSED);

/** A bill company is a customer that has issued a bill. */
export function companyRoutes(api: Operations): void {
  api.add(
    "GET",
    "/billcompanies",
    { summary: "List the bill companies", query },
    async (request, reply) =>
      renderCompanies(reply, await listCompanies(callOf(request)), request.query),
  );

  const params = Type.Object({ serviceProvider: RequiredText });
  api.add(
    "GET",
    "/billcompanies/:serviceProvider",
    { summary: "Read a bill company", params },
    async (request) => {
      const companies = await listCompanies(callOf(request));
      const company = companies.find(
        (each) => each.serviceProvider === request.params.serviceProvider,
      );
      if (!company) throw new Problem("not_found", "matches no bill company", "serviceProvider");
      return company;
    },
  );

  api.add(
    "GET",
    accountPaths("/billcompanies"),
    { summary: "List an account's bill companies", params: AccountParams, query },
    async (request, reply) => {
      const call = callOf(request);
      const accounts = await readableAccounts(call, request.params, undefined, "finances");
      return renderCompanies(
        reply,
        await listCompanies(
          call,
          accounts.map(({ id }) => id),
        ),
        request.query,
      );
    },
  );
}

async function listCompanies({ services }: Call, debtorIds?: string[]): Promise<Company[]> {
  const billers = await services.engine.read.billers(debtorIds);
  const companies = billers.map(({ identifiers, customerId = "", name }) => ({
    serviceProvider: identifiers.serviceprovider ?? identifiers.organisationid ?? customerId,
    companyName: name,
  }));
  return [...new Map(companies.map((each) => [each.serviceProvider, each])).values()];
}

function renderCompanies(reply: FastifyReply, all: Company[], query: ListQuery): object[] {
  const { offset, limit } = toPaging(query);
  return renderPage(
    reply,
    { items: all.slice(offset, offset + limit), total: all.length },
    (each) => each,
  );
}
