use std::sync::mpsc::channel;
use std::thread;

use acl_core::{Acl, All, Error, SharedAcl};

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
