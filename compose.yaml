# Live mode on one machine. docs/operations.md says what goes into ./secrets.
services:
  database:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: payglot
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?set DATABASE_PASSWORD to letters and digits}
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=payglot"]
      interval: 2s
      retries: 30

  payglot:
    build: .
    init: true
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 30s
    depends_on:
      database:
        condition: service_healthy
    ports:
      - "8443:8443"
      - "127.0.0.1:9090:9090"
    environment:
      PAYGLOT_MODE: live
      PAYGLOT_WORKERS: "2"
      PAYGLOT_DATABASE_URL: postgres://payglot:${DATABASE_PASSWORD}@database/payglot
      PAYGLOT_PUBLIC_URL: ${PUBLIC_URL:?set PUBLIC_URL, such as https://bank.example:8443}
      PAYGLOT_TLS_PORT: "8443"
      PAYGLOT_ADMIN_PORT: "9090"
      PAYGLOT_ADMIN_HOST: 0.0.0.0
      PAYGLOT_METRICS: "true"
      PAYGLOT_TLS_CERT: /run/secrets/tls-cert
      PAYGLOT_TLS_KEY: /run/secrets/tls-key
      PAYGLOT_CLIENT_CA: /run/secrets/client-ca
      PAYGLOT_ADMIN_TOKEN_FILE: /run/secrets/admin-token
      PAYGLOT_MASTER_KEY_FILE: /run/secrets/master-key
    secrets: [tls-cert, tls-key, client-ca, admin-token, master-key]

secrets:
  tls-cert: { file: ./secrets/cert.pem }
  tls-key: { file: ./secrets/key.pem }
  client-ca: { file: ./secrets/ca.pem }
  admin-token: { file: ./secrets/admin-token }
  master-key: { file: ./secrets/master-key }

volumes:
  database:
