use acl_axum::{Resource, Role};

struct Document;

#[derive(Resource)]
#[acl(resource = "issues")]
struct Issue {
    body: Document,
}

#[derive(acl_actix::Resource)]
struct Nameless {}

#[derive(Role)]
enum Person {
    Staff(u8),
}

fn main() {}
