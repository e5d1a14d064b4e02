use acl_core::Roles;

use super::app::{Layer, Routes, surprising};
use crate::exchange::{Call, call};
use crate::site::{NORMALISERS, PROTECTED, SECRET, cms, files, guarded_site};

#[test]
fn no_framework_surprise_reaches_what_is_protected() {
    let files = files();
    for normaliser in NORMALISERS {
        let app = surprising(Layer::new(guarded_site()), files.path(), normaliser);
        for line in PROTECTED {
            assert_eq!(app.send(call(line).by("administrator")).body, SECRET, "{line}");
            assert_eq!(app.status(call(line).by("guest")), 403, "{line}");
        }
        for (line, status) in [
            ("GET /%61dmin", 403),
            ("GET //admin", 403),
            ("GET /admin//", 403),
            ("HEAD /admin", 403),
            ("GET /users/%6De", 403),
            ("GET /files/private%2Fpay.txt", 403),
            ("GET /files/private%5Cpay.txt", 403),
            ("GET /files//private/pay.txt", 403),
            ("GET /files/%70rivate/pay.txt", 403),
            ("GET /files/./private/pay.txt", 400),
            ("GET /files/x%2F..%2Fprivate/pay.txt", 400),
        ] {
            assert_eq!(app.status(call(line).by("guest")), status, "{line} {normaliser:?}");
        }
    }
}

#[test]
fn ordinary_paths_and_encodings_keep_working() {
    let files = files();
    for normaliser in NORMALISERS {
        let app = surprising(Layer::new(guarded_site()), files.path(), normaliser);
        for path in ["/about", "/users/me", "/posts/a%20b", "/posts/a%2Fb", "/files/caf%C3%A9.txt"]
        {
            assert_eq!(app.send(call(&format!("GET {path}")).by("guest")).body, "ok", "{path}");
        }
    }
}

#[test]
fn a_malformed_path_is_400_whoever_asks() {
    let app = Routes::default().behind(Layer::new(cms()));
    for path in ["/a/../b", "/%2e", "/a%2F..", "/a%00", "/a%", "/a%zz", "/%C3", "/%FF", "*"] {
        assert_eq!(app.status(call(&format!("OPTIONS {path}")).by("administrator")), 400, "{path}");
    }
}

/// The benchmarks show that the time is in proportion.
#[test]
fn the_longest_paths_and_lists_of_roles_are_judged_like_any_other() {
    let app = Routes::default().behind(Layer::new(cms()));
    for filler in ["a", "/a", "/", "%61", "/%2F", "/%61/"] {
        let tail = filler.repeat(65_000 / filler.len());
        assert_eq!(app.status(call(&format!("GET /admin/{tail}")).by("staff")), 403, "{filler}");
        assert_eq!(app.status(call(&format!("GET /news/{tail}")).by("staff")), 200, "{filler}");
    }
    for (last, status) in [("administrator", 200), ("editor", 403)] {
        let roles: Roles = (0..10_000).map(|n| format!("group-{n}")).chain([last.into()]).collect();
        assert_eq!(app.status(Call { roles: Some(roles), ..call("GET /admin") }), status);
    }
}
