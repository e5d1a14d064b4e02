//! `layer.access`.

use std::sync::{Arc, Mutex};

use acl_core::{All, RefusalKind, SharedAcl};

use super::app::Layer;
use crate::documents::{docs, editor, policy};
use crate::log::{assert_has, logged};

#[test]
fn it_has_the_layers_settings_and_log() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let outcomes = seen.clone();
    let layer = Layer::new(policy())
        .anonymous("viewer")
        .on_decision(move |it| outcomes.lock().unwrap().push(it.outcome().as_str()));
    let (refusal, log) = logged(|| {
        layer.access(None).require("docs", "read").unwrap_err();
        layer.access(None).require(&docs()[1], "read").unwrap();
        layer.access(editor()).require(&docs()[1], "update").unwrap_err()
    });
    assert_eq!(refusal.kind(), RefusalKind::Forbidden);
    assert_eq!(*seen.lock().unwrap(), ["refused", "allowed", "refused"]);
    assert_has(&log, &[r#"user="7""#, r#"method="-""#, "asks for update on docs"]);
}

#[test]
fn on_any_thread_each_check_takes_the_current_policy() {
    let shared = SharedAcl::new(policy());
    let access = Layer::new(&shared).access(editor()).with_attribute("org", "acme");
    let reads = || {
        let (access, doc) = (access.clone(), docs().remove(1));
        let check = move || {
            let filter = access.filter("docs", "read").unwrap();
            [access.can(&doc, "read"), access.require(&doc, "read").is_ok(), filter.matches(&doc)]
        };
        std::thread::spawn(check).join().unwrap()
    };
    assert_eq!(reads(), [true; 3]);
    shared.update(|acl| acl.forbid("editor", All, All).map(drop)).unwrap();
    assert_eq!(reads(), [false; 3]);
}
