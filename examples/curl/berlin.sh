#!/usr/bin/env bash
# Berlin Group: a SEPA credit transfer, authorised by redirect. Needs curl, jq and Node.
set -euo pipefail
SANDBOX=${1:-.payglot/sandbox.json}
get() { jq -r "$1" "$SANDBOX"; }
call() { curl -sS --fail-with-body "$@"; }
uuid() { node -p 'crypto.randomUUID()'; }
admin() { call -H "Authorization: Bearer $(get .adminToken)" "$(get '.adminUrl // .url')$1" "${@:2}"; }
iban() { admin "/admin/customers/$1" | jq -r '.accounts[] | select(.currency == "EUR").identifiers.iban'; }
api() { call "$(get .url)/v1/payments/sepa-credit-transfers$1" -H "X-API-Key: $(get .client.apiKey)" \
  -H "X-Request-ID: $(uuid)" "${@:2}"; }

payment=$(api '' -H 'Content-Type: application/json' -H 'PSU-IP-Address: 192.0.2.1' \
  -H "TPP-Redirect-URI: $(get '.client.redirectUris[0]')" -d '{
  "instructedAmount": {"currency": "EUR", "amount": "25.00"}, "creditorName": "Corner Shop",
  "debtorAccount": {"iban": "'"$(iban demo-alice)"'"}, "creditorAccount": {"iban": "'"$(iban demo-shop)"'"}}')
admin /sandbox/authorize -o /dev/null \
  -d "$(jq '{url: ._links.scaRedirect.href, customer: "demo-alice", decision: "approve"}' <<<"$payment")"
api "/$(jq -r .paymentId <<<"$payment")/status" | jq
