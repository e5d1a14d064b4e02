//! The core alone, with enums as roles and resources: `cargo run --example enums`.

use acl_core::{Acl, All, Error, Resource, Role};

#[derive(Role)]
enum Person {
    Visitor,
    Curator,
}

#[derive(Resource)]
enum Place {
    Museum,
    Vault,
}

fn main() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_role(Person::Visitor)?
        .add_role_inheriting(Person::Curator, [Person::Visitor])?
        .add_resource(Place::Museum)?
        .add_resource_under(Place::Vault, Place::Museum)?
        .allow(Person::Visitor, Place::Museum, "enter")?
        .deny(All, Place::Vault, All)?
        .allow(Person::Curator, Place::Vault, ["enter", "catalogue"])?;

    assert!(acl.is_allowed(Person::Curator, Place::Vault, "enter"));
    println!("{}", acl.explain(Person::Curator, Place::Museum, "enter")?);
    println!("{}", acl.explain(Person::Visitor, Place::Vault, "enter")?);
    Ok(())
}
