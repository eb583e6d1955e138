FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json tsconfig.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY scripts scripts
COPY src src
RUN node scripts/build.js && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
# Owned by the user, because the embedded PostgreSQL restores its links on first use.
COPY --from=build --chown=node:node /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY bin bin
COPY docs docs
COPY examples examples
RUN install -d -o node -g node -m 0700 /data
USER node
ENV NODE_ENV=production PAYGLOT_HOST=0.0.0.0 PAYGLOT_DATA=/data
EXPOSE 8080 8443
HEALTHCHECK --interval=10s --start-period=30s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:8080/health/ready').then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["node", "bin/payglot.js"]
CMD ["serve"]
