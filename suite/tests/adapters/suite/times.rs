//! The clock behind a guard, in a handler's checks and in menus.

use std::time::{Duration, SystemTime};

use acl_core::{Acl, Format, Resource, on_list};

use super::app::{Access, Filtered, Guarded, Layer, Refusal, Routes, guard};
use crate::exchange::{call, ok};

fn policy() -> Acl {
    let policy = r#"
        version = 1
        roles = { member = {} }
        resources = { offers = {} }
        attributes = { resource = { ends = "timestamp" } }
        allow = [
            { roles = "member", resources = "offers", privileges = "read", when = "running" },
            { roles = "member", resources = "offers", privileges = "create", when = "launched" },
            { roles = "member", resources = "offers", privileges = "delete", when = { not = "launched" } },
        ]
        [conditions]
        running = "resource.ends >= now()"
        launched = "now() >= timestamp('2001-01-01T00:00:00Z')"
    "#;
    Acl::load_str(policy, Format::Toml).unwrap()
}

#[test]
fn the_middleware_reads_the_clock_and_a_menu_can_be_asked_at_another_time() {
    async fn menu(access: Access) -> String {
        let menu =
            |access: &Access| ["read", "create", "delete"].map(|to| access.answer("offers", to));
        format!("{:?} {:?}", menu(&access), menu(&access.with_now(SystemTime::UNIX_EPOCH)))
    }
    let app = Routes::default().on("POST /offers/menu", menu).behind(Layer::new(policy()));
    assert_eq!(
        app.send(call("POST /offers/menu").by("member")).body,
        "[Depends, Yes, No] [Depends, No, Yes]"
    );
    assert_eq!(app.status(call("DELETE /offers").by("member")), 403);
}

#[test]
fn a_row_that_expires_during_its_query_is_still_confirmed() {
    #[derive(Resource)]
    #[acl(resource = "offers")]
    struct Offer {
        ends: SystemTime,
    }
    async fn list(filtered: Filtered<Offer>, access: Access) -> Result<String, Refusal> {
        let offer = Offer { ends: SystemTime::now() };
        while SystemTime::now() < offer.ends + Duration::from_micros(2) {}
        let answers = format!("{} {}", filtered.matches(&offer), access.can(&offer, "read"));
        filtered.confirm([&offer]).map(|()| answers)
    }
    let app = guard(Guarded::new().get("/", list, on_list::<Offer>()), Layer::new(policy()));
    assert_eq!(app.send(call("GET /").by("member")).body, "true false");
}

#[test]
#[should_panic(expected = "is declared as timestamp, and has the type string")]
fn a_text_will_do_for_a_timestamp_in_memory_but_not_in_a_table() {
    #[derive(Resource)]
    #[acl(resource = "offers")]
    struct InMemory {
        ends: String,
    }
    #[derive(Resource)]
    #[acl(resource = "offers", table = "offers")]
    struct InTable {
        ends: String,
    }
    assert!(acl_core::Filtered::<InMemory>::new(policy(), None, "read").is_ok());
    guard(Guarded::new().get("/", ok, on_list::<InTable>()), Layer::new(policy()));
}
