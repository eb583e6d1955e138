#!/usr/bin/env bash
# UAE Open Finance: a consent to monthly payments, and the first of them. Needs curl, jq, and Node to sign.
set -euo pipefail
SANDBOX=${1:-.payglot/sandbox.json}
get() { jq -r "$1" "$SANDBOX"; }
call() { curl -sS --fail-with-body "$@"; }
uuid() { node -p 'crypto.randomUUID()'; }
admin() { call -H "Authorization: Bearer $(get .adminToken)" "$(get '.adminUrl // .url')$1" "${@:2}"; }
ISSUER=$(get .issuers.uae) CLIENT=$(get .client.clientId) BACK=$(get '.client.redirectUris[0]')
sign() { node -e '
  const [file, aud, claims] = process.argv.slice(1), now = Math.floor(Date.now() / 1000);
  const { clientId: iss, privateJwk: key } = JSON.parse(fs.readFileSync(file)).client;
  const text = [{ alg: "PS256", kid: key.kid },
    { iss, aud, jti: crypto.randomUUID(), nbf: now, exp: now + 300, ...JSON.parse(claims) }]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
  const pss = { key, format: "jwk", padding: 6, saltLength: 32 };
  console.log(text + "." + require("crypto").sign("sha256", Buffer.from(text), pss).toString("base64url"));
' "$SANDBOX" "$ISSUER" "$1"; }
oauth() { call "$ISSUER/$1" "${@:2}" -d "client_assertion=$(sign '{"sub": "'"$CLIENT"'"}')" \
  -d client_assertion_type=urn:ietf:params:oauth:client-assertion-type:jwt-bearer; }
authorize() {
  request=$(sign '{"client_id": "'"$CLIENT"'", "response_type": "code", "redirect_uri": "'"$BACK"'",
    "state": "s", "nonce": "n", '"$1"'}')
  uri=$(oauth par -d "request=$request" | jq -r .request_uri)
  code=$(admin /sandbox/authorize -d '{"customer": "demo-alice", "decision": "approve",
    "url": "'"$ISSUER/auth?client_id=$CLIENT&request_uri=$uri"'"}' | jq -r '.redirect | capture("code=(?<c>[^&]+)").c')
  oauth token -d grant_type=authorization_code -d "code=$code" -d "redirect_uri=$BACK" | jq -r .access_token
}

consent=$(uuid) type=UAEOF.FixedRecurringPayment amount='{"Amount": "250.00", "Currency": "AED"}'
later() { admin /sandbox/clock | jq -r '.now[:19] + "Z" | fromdate + '"$1"' * 3600 | todate'; }
iban=$(admin /admin/customers/demo-shop | jq -r '.accounts[] | select(.currency == "AED").identifiers.iban')
token=$(authorize '"scope": "openid payments", "authorization_details": [{"Type": "PaymentConsent", "Data": {
  "ConsentId": "'"$consent"'", "ExpirationDateTime": "'"$(later 8640)"'", "UserReference": "Monthly grocery box",
  "ControlParameters": {"ConsentSchedule": {"MultiPayment": {"Type": "'$type'", "TotalNumberOfPayments": 12,
    "PeriodicSchedule": {"PeriodType": "Month", "PeriodStartDate": "'"$(later 4 | cut -c-10)"'", "Amount": '"$amount"'}}}},
  "Initiation": {"CreditorAccount": {"IdentificationType": "UAEOF.IBAN", "Identification": "'"$iban"'",
    "Name": {"en": "Corner Shop"}}}}}]')
call "$(get .url)/open-finance/payment/2024.03.11-draft1/payments" -H "Authorization: Bearer $token" \
  -H 'Content-Type: application/jwt' -H 'Accept: application/json' -H "x-idempotency-key: $(uuid)" \
  -d "$(sign '{"message": {"Data": {"ConsentId": "'"$consent"'", "Type": "'$type'",
    "Instruction": {"Amount": '"$amount"', "PaymentSequenceNumber": "1"}}}}')" | jq
