//! Random applications on the real routers. The bare application says what a spelling reaches.

use std::path::Path;

use acl_core::Acl;
use actix_files::Files;
use actix_web::middleware::{Condition, NormalizePath};
use actix_web::web;
use axum::Router;
use axum::routing::get;
use fastrand::Rng;
use tower::Layer;
use tower_http::normalize_path::NormalizePathLayer;
use tower_http::services::ServeDir;

use crate::exchange::{App, call};
use crate::on_actix::app as actix;
use crate::on_axum::app as on_axum;
use crate::site::{SECRET, files, secret};

#[derive(Debug, Clone, Copy)]
enum Leaf {
    Files,
    /// A handler that decodes the rest of the path and takes it for a file's.
    Tail,
    Route,
}

/// Prefixes nested in each other, each perhaps with a normaliser behind it, and then a leaf.
#[derive(Debug)]
struct Plan {
    levels: Vec<(String, bool)>,
    leaf: Leaf,
    strict: bool,
}

fn read_tail(tail: &str) -> &'static str {
    let parts: Vec<_> = tail.split(['/', '\\']).filter(|part| !part.is_empty()).collect();
    if parts == ["private", "pay.txt"] { SECRET } else { "ok" }
}

impl Plan {
    fn random(rng: &mut Rng) -> Self {
        let levels = (0..rng.usize(1..4)).map(|level| {
            let segments = (0..rng.usize(1..3)).map(|at| match rng.bool() {
                true => format!("/{{p{level}{at}}}"),
                false => format!("/s{level}{at}"),
            });
            (segments.collect(), rng.u8(..3) == 0)
        });
        let levels = levels.collect();
        Self {
            levels,
            leaf: [Leaf::Files, Leaf::Tail, Leaf::Route][rng.usize(..3)],
            strict: rng.bool(),
        }
    }

    fn prefix(&self) -> String {
        self.levels.iter().map(|(prefix, _)| prefix.as_str()).collect()
    }

    /// Guests may do anything but read the private folder.
    fn policy(&self) -> Acl {
        let mut acl = Acl::new();
        acl.add_resource("site").unwrap().add_resource("vault").unwrap();
        acl.allow(acl_core::All, "site", "read").unwrap().set_strict(self.strict).unwrap();
        let below = if self.strict { "/pay.txt" } else { "" };
        acl.add_resource_route("/{*rest}", "site").unwrap();
        acl.add_resource_route(&format!("{}/private{below}", self.prefix()), "vault").unwrap();
        acl
    }

    fn on_axum(&self, folder: &Path, acl: Option<Acl>) -> App {
        let mut router = match self.leaf {
            Leaf::Files => Router::new().fallback_service(ServeDir::new(folder)),
            Leaf::Route => Router::new().route("/private/pay.txt", get(secret)),
            Leaf::Tail => {
                let tail = async |params: axum::extract::RawPathParams| {
                    read_tail(params.iter().last().unwrap().1)
                };
                Router::new().route("/{*tail}", get(tail))
            }
        };
        for (prefix, normalised) in self.levels.iter().rev() {
            router = match normalised {
                true => Router::new()
                    .nest_service(prefix, NormalizePathLayer::trim_trailing_slash().layer(router)),
                false => Router::new().nest_service(prefix, router),
            };
        }
        on_axum::serve(acl.into_iter().fold(router, |it, acl| it.layer(on_axum::Layer::new(acl))))
    }

    fn on_actix(&self, folder: &Path, acl: Option<Acl>) -> App {
        fn nest(plan: &Plan, level: usize, folder: &Path, config: &mut web::ServiceConfig) {
            let tail = async |request: actix_web::HttpRequest| {
                let tail = request.match_info().query("tail");
                read_tail(&percent_encoding::percent_decode_str(tail).decode_utf8_lossy())
            };
            match (plan.levels.get(level), plan.leaf) {
                (Some((prefix, normalised)), _) => {
                    let scope =
                        web::scope(prefix).configure(|it| nest(plan, level + 1, folder, it));
                    config.service(scope.wrap(Condition::new(*normalised, NormalizePath::trim())))
                }
                (None, Leaf::Files) => config.service(Files::new("", folder)),
                (None, Leaf::Tail) => config.route("/{tail:.*}", web::get().to(tail)),
                (None, Leaf::Route) => config.route("/private/pay.txt", web::get().to(secret)),
            };
        }
        let app = actix_web::App::new().configure(|config| nest(self, 0, folder, config));
        match acl {
            Some(acl) => actix::serve(app.wrap(actix::Layer::new(acl))),
            None => actix::serve(app),
        }
    }

    fn spelling(&self, rng: &mut Rng) -> String {
        let template = self.prefix() + "/private/pay.txt";
        let mut path = String::new();
        for segment in template.split('/').skip(1) {
            let odd = ["//", "///", "%2F", "%2f", "/%2F", "%5C"];
            let splits = segment == "pay.txt" && rng.bool();
            path += if !path.is_empty() && (splits || rng.u8(..6) == 0) {
                odd[rng.usize(..6)]
            } else {
                "/"
            };
            path += match segment {
                _ if segment.starts_with('{') => {
                    ["v", "", "", "v%2F1", "%2F", "%76", "a%5Cb"][rng.usize(..7)]
                }
                "private" if rng.u8(..4) == 0 => "%70rivate",
                literal => literal,
            };
        }
        path + ["", "", "", "/", "//", "%2F"][rng.usize(..6)]
    }
}

#[test]
fn no_spelling_that_reaches_the_secret_in_a_bare_application_passes_the_middleware() {
    let (files, mut reached) = (files(), [0, 0]);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let plan = Plan::random(rng);
        for (side, build) in [Plan::on_axum, Plan::on_actix].into_iter().enumerate() {
            let [bare, guarded] =
                [None, Some(plan.policy())].map(|acl| build(&plan, files.path(), acl));
            for _ in 0..60 {
                let request = call(&format!("GET {}", plan.spelling(rng)));
                if bare.send(request.clone()).body == SECRET {
                    reached[side] += 1;
                    assert_eq!(
                        guarded.send(request.clone()).status,
                        401,
                        "{} {plan:?}",
                        request.target
                    );
                }
            }
            let open = format!("GET {}/caf%C3%A9.txt", plan.prefix().replace(['{', '}'], ""));
            assert_eq!(guarded.send(call(&open)).status, bare.send(call(&open)).status, "{plan:?}");
        }
    }
    assert!(reached.iter().all(|&count| count > 500), "too few led anywhere: {reached:?}");
}
