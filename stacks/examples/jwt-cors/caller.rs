//! From a signed token to a caller.

use std::sync::Arc;

use acl_axum::Roles;
use axum::extract::State;
use axum::http::header::{AUTHORIZATION, WWW_AUTHENTICATE};
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use jsonwebtoken::dangerous::insecure_decode_claims;
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde_json::Value;

/// The roles that a provider may give. `support` is not among them.
const GRANTABLE: [&str; 2] = ["viewer", "member"];
/// The OAuth scopes that are limit roles in the policy.
const LIMITS: [&str; 2] = ["notes:read", "notes:write"];

pub enum Provider {
    /// The realm of the tenant `org`.
    Keycloak { org: String },
    /// The directory of the tenant `org`. Entra knows it by the GUID `tid`.
    Entra { org: String, tid: String },
    /// Serves every tenant, and names one in each token.
    Auth0,
}

pub struct Issuer {
    pub provider: Provider,
    /// The `iss` of its tokens.
    pub url: String,
    /// Its name for this service, which must be in `aud`.
    pub audience: String,
    pub algorithm: Algorithm,
    pub key: DecodingKey,
}

impl Issuer {
    pub fn verify(&self, token: &str) -> jsonwebtoken::errors::Result<Value> {
        let mut validation = Validation::new(self.algorithm);
        validation.set_issuer(&[&self.url]);
        validation.set_audience(&[&self.audience]);
        // By default, a token with no `iss` or no `aud` passes, and `nbf` is ignored.
        validation.set_required_spec_claims(&["exp", "iss", "aud"]);
        validation.validate_nbf = true;
        Ok(jsonwebtoken::decode(token, &self.key, &validation)?.claims)
    }

    pub fn caller(&self, token: &str) -> Option<Roles> {
        let claims = self.verify(token).ok()?;
        let text = |name: &str| claims[name].as_str().filter(|text| !text.is_empty());
        let (user, org, roles, scopes) = match &self.provider {
            Provider::Keycloak { org } => {
                let roles = &claims["resource_access"][&self.audience]["roles"];
                (text("sub")?, org.as_str(), roles, text("scope"))
            }
            Provider::Entra { org, tid } => {
                text("tid").filter(|claimed| claimed == tid)?;
                // ID tokens and app-only tokens have the other claims too, but no `scp`.
                (text("oid")?, org.as_str(), &claims["roles"], Some(text("scp")?))
            }
            Provider::Auth0 => {
                let roles = &claims["https://notes.example/roles"];
                (text("sub")?, text("org_id")?, roles, text("scope"))
            }
        };
        let roles = roles.as_array().into_iter().flatten().filter_map(Value::as_str);
        let scopes = scopes.unwrap_or_default().split(' ').filter(|name| LIMITS.contains(name));
        let caller = Roles::default()
            // Another issuer may have a user with the same id.
            .with_user(format!("{}#{user}", self.url))
            .with_roles_in("org", org, roles.filter(|name| GRANTABLE.contains(name)))
            // A token with no scopes gets an empty limit, which allows nothing.
            .limited_to(Roles::default().with_roles_in("org", org, scopes));
        Some(caller)
    }
}

/// No token is a caller who has not signed in. A bad token is refused, not taken for none.
pub async fn authenticate(
    State(issuers): State<Arc<[Issuer]>>,
    headers: HeaderMap,
) -> Result<Option<Roles>, impl IntoResponse> {
    let Some(header) = headers.get(AUTHORIZATION) else { return Ok(None) };
    let caller = || {
        let token = header.to_str().ok()?.strip_prefix("Bearer ")?;
        // The unverified `iss` only chooses the key.
        let unverified: Value = insecure_decode_claims(token).ok()?;
        issuers.iter().find(|issuer| unverified["iss"] == issuer.url)?.caller(token)
    };
    let challenge = [(WWW_AUTHENTICATE, "Bearer error=\"invalid_token\"")];
    caller().map(Some).ok_or((StatusCode::UNAUTHORIZED, challenge))
}
