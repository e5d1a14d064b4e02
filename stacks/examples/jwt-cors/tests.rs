use acl_axum::{Acl, AclLayer, Format, Resource, Roles};
use axum::body::Body;
use axum::http::Request;
use axum::http::header::WWW_AUTHENTICATE;
use axum::response::Response;
use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::get_current_timestamp;
use serde_json::{Value, json};
use tower::ServiceExt;

use crate::caller::Provider;
use crate::demo::{self, ACME_REALM, ACME_TID, AUTH0, ENTRA, GLOBEX_REALM, sign};

const POLICY: &str = include_str!("policy.toml");
const AUTH0_ROLES: &str = "https://notes.example/roles";

// The statuses for reading and for writing.
const BOTH: [u16; 2] = [200, 200];
const READS: [u16; 2] = [200, 403];
const NEITHER: [u16; 2] = [403, 403];
const INVALID: [u16; 2] = [401, 401];

/// A token of one of Acme's members.
#[derive(Debug, Clone)]
struct Token {
    signer: &'static str,
    claims: Value,
}

fn keycloak() -> Token {
    Token { signer: ACME_REALM, claims: demo::keycloak_claims(ACME_REALM, "member") }
}

fn entra() -> Token {
    let (oid, scp) = ("aaaaaaaa-0000-1111-2222-bbbbbbbbbbbb", "notes:read notes:write");
    let claims = json!({ "oid": oid, "tid": ACME_TID, "roles": ["member"], "scp": scp });
    Token { signer: ENTRA, claims: demo::claims(ENTRA, claims) }
}

fn auth0() -> Token {
    let scope = "openid notes:read notes:write";
    let claims = json!({ "sub": "ann", "org_id": "acme", AUTH0_ROLES: ["member"], "scope": scope });
    Token { signer: AUTH0, claims: demo::claims(AUTH0, claims) }
}

fn each_provider() -> [Token; 3] {
    [keycloak(), entra(), auth0()]
}

impl Token {
    fn with(&self, name: &str, value: impl Into<Value>) -> Self {
        let mut token = self.clone();
        token.claims[name] = value.into();
        token
    }

    fn without(&self, name: &str) -> Self {
        let mut token = self.clone();
        token.claims.as_object_mut().unwrap().remove(name).unwrap();
        token
    }

    fn signed(&self) -> String {
        sign(self.signer, &self.claims).unwrap()
    }

    fn caller(&self) -> Roles {
        let issuers = demo::issuers().unwrap();
        let issuer = issuers.iter().find(|issuer| issuer.url == self.signer).unwrap();
        issuer.caller(&self.signed()).unwrap()
    }

    async fn at(&self, org: &str) -> [u16; 2] {
        let header = format!("Bearer {}", self.signed());
        let status = async |method| send(method, org, Some(&header)).await.status().as_u16();
        [status("GET").await, status("POST").await]
    }
}

async fn send(method: &str, org: &str, authorization: Option<&str>) -> Response {
    let layer = AclLayer::new(Acl::load_str(POLICY, Format::Toml).unwrap());
    let mut request = Request::builder().method(method).uri(format!("/orgs/{org}/notes"));
    if let Some(value) = authorization {
        request = request.header("authorization", value);
    }
    let app = crate::app(layer, demo::issuers().unwrap());
    app.oneshot(request.body(Body::empty()).unwrap()).await.unwrap()
}

#[test]
fn the_recipe_shows_this_code_and_this_policy() {
    let page = include_str!("../../../docs/recipes/callers.md");
    for (language, file) in [("rust,ignore", include_str!("caller.rs")), ("toml", POLICY)] {
        let block = format!("```{language}\n{file}```\n");
        assert!(page.contains(&block), "docs/recipes/callers.md must have:\n{block}");
    }
}

#[tokio::test]
async fn a_token_gives_its_roles_in_its_own_tenant_only() {
    for token in each_provider() {
        assert_eq!(token.at("acme").await, BOTH, "{token:?}");
        assert_eq!(token.at("globex").await, NEITHER, "{token:?}");
    }
}

#[tokio::test]
async fn a_provider_cannot_give_a_role_that_is_not_listed() {
    let roles = json!(["viewer", "support", "notes:write"]);
    for token in [
        keycloak().with("resource_access", json!({ "notes-api": { "roles": roles } })),
        entra().with("roles", roles.clone()),
        auth0().with(AUTH0_ROLES, roles),
    ] {
        assert_eq!(token.at("acme").await, READS, "{token:?}");
        let caller = serde_json::to_value(token.caller()).unwrap();
        assert_eq!(caller["roles_in"], json!({ "org": { "acme": ["viewer"] } }));
    }
}

#[tokio::test]
async fn a_bad_token_is_not_taken_for_none() {
    let is_invalid = async |header| {
        let response = send("GET", "acme", header).await;
        assert_eq!(response.status(), 401);
        let challenge = response.headers().get(WWW_AUTHENTICATE);
        challenge.is_some_and(|value| value == "Bearer error=\"invalid_token\"")
    };
    let token = keycloak().signed();
    let unsigned = format!("Bearer {}.", token.rsplit_once('.').unwrap().0);
    for header in ["", "Bearer ", "Bearer a.b.c", &token, &unsigned] {
        assert!(is_invalid(Some(header)).await, "{header}");
    }
    assert!(!is_invalid(None).await);
}

#[tokio::test]
async fn a_token_needs_an_expiry_an_issuer_and_an_audience() {
    let issuer = demo::issuer(AUTH0, Provider::Auth0).unwrap();
    for name in ["exp", "iss", "aud"] {
        for token in each_provider() {
            assert_eq!(token.without(name).at("acme").await, INVALID, "{name} of {token:?}");
        }
        let error = issuer.verify(&auth0().without(name).signed()).unwrap_err();
        assert_eq!(error.kind(), &ErrorKind::MissingRequiredClaim(name.into()));
    }
}

#[tokio::test]
async fn a_token_counts_from_nbf_to_exp_with_a_minute_to_spare() {
    let now = get_current_timestamp();
    for token in each_provider() {
        assert_eq!(token.with("nbf", now + 30).at("acme").await, BOTH);
        assert_eq!(token.with("nbf", now + 120).at("acme").await, INVALID);
        assert_eq!(token.with("exp", now - 30).at("acme").await, BOTH);
        assert_eq!(token.with("exp", now - 120).at("acme").await, INVALID);
    }
}

#[tokio::test]
async fn the_audience_may_be_a_list_but_must_name_this_service() {
    for token in each_provider() {
        assert_eq!(token.with("aud", ["wiki", "notes-api"]).at("acme").await, BOTH);
        for audience in [json!("wiki"), json!(["wiki"]), json!([]), json!(null), json!(7)] {
            assert_eq!(token.with("aud", audience).at("acme").await, INVALID, "{token:?}");
        }
    }
}

#[tokio::test]
async fn a_token_must_be_signed_by_the_issuer_that_it_names() {
    let forged = Token { signer: GLOBEX_REALM, ..keycloak() };
    assert_eq!(forged.at("acme").await, INVALID);
    assert_eq!(forged.at("globex").await, INVALID);

    let stranger = auth0().with("iss", "https://stranger.example/");
    assert_eq!(stranger.at("acme").await, INVALID);
    let error = demo::issuer(AUTH0, Provider::Auth0).unwrap().verify(&stranger.signed());
    assert_eq!(error.unwrap_err().kind(), &ErrorKind::InvalidIssuer);
}

#[test]
fn a_user_of_another_realm_with_the_same_sub_owns_nothing_of_ours() {
    #[derive(Resource)]
    #[acl(resource = "drafts")]
    struct Draft {
        org: &'static str,
        #[acl(owner)]
        author: String,
    }
    // Both drafts lie in the namesake's tenant, so only the user's id keeps them apart.
    let policy = r#"
        version = 1
        scopes = ["org"]
        roles = { member = { held_in = "org" }, "notes:read" = { limit = true }, "notes:write" = { limit = true } }
        resources = { drafts = {} }
        allow = [
            { roles = "*", resources = "drafts", privileges = "read", when = "owner" },
            { roles = "notes:read", resources = "drafts", privileges = "read" },
        ]
    "#;
    let acl = Acl::load_str(policy, Format::Toml).unwrap();
    let namesake = Token { signer: GLOBEX_REALM, ..keycloak().with("iss", GLOBEX_REALM) };
    let draft = |realm| Draft { org: "globex", author: format!("{realm}#ann") };
    assert_eq!(keycloak().caller().user(), Some(&*draft(ACME_REALM).author));
    assert!(acl.is_allowed(namesake.caller(), draft(GLOBEX_REALM), "read"));
    assert!(!acl.is_allowed(namesake.caller(), draft(ACME_REALM), "read"));
}

#[tokio::test]
async fn a_token_that_names_no_user_or_no_tenant_is_refused() {
    for (token, name) in [
        (keycloak(), "sub"),
        (entra(), "oid"),
        (entra(), "tid"),
        (auth0(), "sub"),
        (auth0(), "org_id"),
    ] {
        assert_eq!(token.without(name).at("acme").await, INVALID, "{name} of {token:?}");
        assert_eq!(token.with(name, "").at("acme").await, INVALID, "{name} of {token:?}");
    }
}

#[tokio::test]
async fn keycloak_roles_of_the_realm_or_of_another_client_do_not_count() {
    let member = json!({ "roles": ["member"] });
    let token = keycloak().with("resource_access", json!({ "wiki": member }));
    assert_eq!(token.with("realm_access", member).at("acme").await, NEITHER);
}

#[tokio::test]
async fn an_entra_id_token_or_app_only_token_is_refused_for_having_no_scp() {
    assert_eq!(entra().without("scp").at("acme").await, INVALID);
}

#[tokio::test]
async fn entras_tid_is_the_guid_of_the_directory_and_not_the_tenants_name() {
    assert_eq!(entra().at(ACME_TID).await, NEITHER);
    for tid in ["acme", "bbbbcccc-1111-dddd-2222-eeee3333ffff"] {
        assert_eq!(entra().with("tid", tid).at("acme").await, INVALID);
    }
}

#[tokio::test]
async fn the_scopes_are_names_between_spaces_and_limit_the_token() {
    for (token, name) in [(keycloak(), "scope"), (entra(), "scp"), (auth0(), "scope")] {
        for (scopes, expected) in [
            ("notes:write profile notes:read", BOTH),
            ("profile notes:read", READS),
            ("notes:read,notes:write", NEITHER),
            ("profile member support", NEITHER),
        ] {
            assert_eq!(token.with(name, scopes).at("acme").await, expected, "{scopes}: {token:?}");
        }
    }
}

#[tokio::test]
async fn a_token_with_no_scopes_may_do_nothing() {
    for token in [keycloak(), auth0()] {
        assert_eq!(token.without("scope").at("acme").await, NEITHER);
        assert_eq!(token.with("scope", "").at("acme").await, NEITHER);
    }
}

#[tokio::test]
async fn auth0_roles_come_from_the_one_claim_and_hold_in_the_organisation_of_the_sign_in() {
    let at_globex = auth0().with("org_id", "globex").with(AUTH0_ROLES, ["viewer"]);
    let token = at_globex.with("app_metadata", json!({ "roles": ["member"] }));
    assert_eq!(token.at("globex").await, READS);
    assert_eq!(token.at("acme").await, NEITHER);
    assert_eq!(token.without(AUTH0_ROLES).at("globex").await, NEITHER);
}
