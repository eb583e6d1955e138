#!/usr/bin/env bash
# GSMA Mobile Money: a payment between two demo customers. Needs curl and jq.
set -euo pipefail
SANDBOX=${1:-.payglot/sandbox.json}
get() { jq -r "$1" "$SANDBOX"; }
mm() { curl -sS --fail-with-body -u "$(get .client.clientId):$(get .client.clientSecret)" \
  -H "X-API-Key: $(get .client.apiKey)" -H 'Content-Type: application/json' "$(get .url)/1.2.0/mm$1" "${@:2}"; }

request=$(mm /transactions/type/merchantpay -d '{"amount": "5.00", "currency": "GBP",
  "debitParty": [{"key": "msisdn", "value": "+44012345678"}],
  "creditParty": [{"key": "accountid", "value": "2999"}]}' | jq -r .serverCorrelationId)
payment=$(mm "/requeststates/$request" | jq -r .objectReference)
mm "/transactions/$payment" | jq
