use std::sync::mpsc::channel;
use std::thread;

use acl_core::internal::WeakAcl;
use acl_core::{Acl, All, Error, RefusalKind, Request, SharedAcl};

#[test]
fn concurrent_updates_are_all_kept() {
    let shared = SharedAcl::new(Acl::new());
    thread::scope(|scope| {
        for writer in 0..8 {
            let shared = &shared;
            scope.spawn(move || {
                for edit in 0..50 {
                    shared
                        .update(|acl| acl.add_role(format!("{writer}-{edit}")).map(drop))
                        .unwrap();
                }
            });
        }
    });
    assert_eq!(shared.snapshot().roles().count(), 400);
}

#[test]
fn an_update_that_fails_or_panics_leaves_no_trace() -> Result<(), Error> {
    let shared = SharedAcl::new(Acl::new());
    assert!(shared.update(|acl| acl.allow(All, All, All)?.add_role("").map(drop)).is_err());
    let other = shared.clone();
    let panics = move || other.update::<()>(|acl| panic!("after {:?}", acl.allow(All, All, All)));
    assert!(thread::spawn(panics).join().is_err());
    assert!(!shared.is_allowed(All, All, All));
    shared.update(|acl| acl.allow(All, All, All).map(drop))?;
    assert!(shared.is_allowed(All, All, All));
    Ok(())
}

#[test]
fn a_reader_does_not_wait_for_a_writer_and_keeps_its_snapshot() -> Result<(), Error> {
    let shared = SharedAcl::new(Acl::new());
    let before = shared.snapshot();
    shared.update(|acl| {
        acl.allow(All, All, All)?;
        let (reader, (tell, told)) = (shared.clone(), channel());
        thread::spawn(move || tell.send(reader.is_allowed(All, All, All)));
        assert_eq!(told.recv(), Ok(false));
        Ok(())
    })?;
    assert!(shared.is_allowed(All, All, All) && !before.is_allowed(All, All, All));
    Ok(())
}

fn allowing_all() -> Acl {
    let mut acl = Acl::new();
    acl.allow(All, All, All).unwrap();
    acl
}

/// As both a check and a request see it.
fn is_stale(shared: &SharedAcl) -> bool {
    let refusal = shared.judge().decide(Request::new("GET", "/")).refusal();
    let is_stale = refusal == Some(RefusalKind::Unavailable);
    assert_eq!(shared.is_allowed(All, All, All), !is_stale);
    is_stale
}

#[test]
fn no_local_change_makes_a_stale_policy_allow() -> Result<(), Error> {
    let shared = SharedAcl::new(allowing_all());
    let fresh = shared.snapshot();
    WeakAcl::new(&shared).set_stale(true);
    shared.replace(allowing_all());
    assert!(is_stale(&shared));
    shared.replace(fresh.clone());
    assert!(is_stale(&shared) && fresh.is_allowed(All, All, All));
    shared.update(|acl| {
        *acl = allowing_all();
        acl.add_role("local").map(drop)
    })?;
    assert!(is_stale(&shared));

    WeakAcl::new(&shared).set_stale(false);
    assert!(!is_stale(&shared) && shared.is_allowed("local", All, All));
    Ok(())
}

#[test]
fn a_stale_snapshot_does_not_make_a_current_policy_stale() -> Result<(), Error> {
    let shared = SharedAcl::new(allowing_all());
    WeakAcl::new(&shared).set_stale(true);
    let stale = shared.snapshot();
    WeakAcl::new(&shared).set_stale(false);
    shared.replace(stale.clone());
    assert!(!is_stale(&shared));
    shared.update(|acl| {
        *acl = Acl::clone(&stale);
        Ok(())
    })?;
    assert!(!is_stale(&shared) && !is_stale(&SharedAcl::new(Acl::clone(&stale))));
    assert_eq!(stale.try_is_allowed(All, All, All), Err(Error::Stale));
    Ok(())
}
