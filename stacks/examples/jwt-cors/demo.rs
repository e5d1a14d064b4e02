//! DEMO ONLY: stands in for the providers, with secrets that everyone can read.
//! A real service has only its provider's public key, and signs nothing.

use jsonwebtoken::errors::Result;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, get_current_timestamp};
use serde_json::{Value, json};

use crate::caller::{Issuer, Provider};

pub const ACME_REALM: &str = "https://keycloak.example/realms/acme";
pub const GLOBEX_REALM: &str = "https://keycloak.example/realms/globex";
pub const ENTRA: &str = "https://entra.example/aaaabbbb-0000-cccc-1111-dddd2222eeee/v2.0";
pub const ACME_TID: &str = "aaaabbbb-0000-cccc-1111-dddd2222eeee";
pub const AUTH0: &str = "https://auth0.example/";
const AUDIENCE: &str = "notes-api";

fn secret(issuer: &str) -> Vec<u8> {
    format!("a demo secret for {issuer}").into()
}

pub fn issuer(url: &str, provider: Provider) -> Result<Issuer> {
    let key = DecodingKey::from_secret(&secret(url))?;
    let (url, audience) = (url.into(), AUDIENCE.into());
    Ok(Issuer { provider, url, audience, algorithm: Algorithm::HS256, key })
}

pub fn issuers() -> Result<Vec<Issuer>> {
    Ok(vec![
        issuer(ACME_REALM, Provider::Keycloak { org: "acme".into() })?,
        issuer(GLOBEX_REALM, Provider::Keycloak { org: "globex".into() })?,
        issuer(ENTRA, Provider::Entra { org: "acme".into(), tid: ACME_TID.into() })?,
        issuer(AUTH0, Provider::Auth0)?,
    ])
}

/// Adds the claims that every token has.
pub fn claims(issuer: &str, mut claims: Value) -> Value {
    claims["iss"] = issuer.into();
    claims["aud"] = AUDIENCE.into();
    claims["exp"] = (get_current_timestamp() + 3600).into();
    claims
}

pub fn keycloak_claims(realm: &str, role: &str) -> Value {
    let clients = json!({ AUDIENCE: { "roles": [role] } });
    let scope = "openid notes:read notes:write";
    claims(realm, json!({ "sub": "ann", "scope": scope, "resource_access": clients }))
}

pub fn sign(issuer: &str, claims: &Value) -> Result<String> {
    let key = EncodingKey::from_secret(&secret(issuer))?;
    jsonwebtoken::encode(&Header::new(Algorithm::HS256), claims, &key)
}
