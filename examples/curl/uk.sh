#!/usr/bin/env bash
# UK Open Banking: a card issuer confirms funds. Needs curl, jq, and Node to sign.
set -euo pipefail
SANDBOX=${1:-.payglot/sandbox.json}
get() { jq -r "$1" "$SANDBOX"; }
call() { curl -sS --fail-with-body "$@"; }
admin() { call -H "Authorization: Bearer $(get .adminToken)" "$(get '.adminUrl // .url')$1" "${@:2}"; }
ISSUER=$(get .issuers.uk) CLIENT=$(get .client.clientId) BACK=$(get '.client.redirectUris[0]')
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
api() { call "$(get .url)/open-banking/v4.0/cbpii/$1" -H "Authorization: Bearer $2" -H 'Content-Type: application/json' -d "$3"; }

own=$(oauth token -d grant_type=client_credentials -d scope=fundsconfirmations | jq -r .access_token)
consent=$(api funds-confirmation-consents "$own" '{"Data": {"DebtorAccount": {
  "SchemeName": "UK.OBIE.SortCodeAccountNumber", "Identification": "00000010000001"}}}' | jq -r .Data.ConsentId)
token=$(authorize '"scope": "openid fundsconfirmations",
  "claims": {"id_token": {"openbanking_intent_id": {"value": "'"$consent"'", "essential": true}}}')
api funds-confirmations "$token" '{"Data": {"ConsentId": "'"$consent"'", "Reference": "Card purchase",
  "InstructedAmount": {"Amount": "20.00", "Currency": "GBP"}}}' | jq
