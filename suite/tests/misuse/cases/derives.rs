use acl_axum::{Attribute, ObjectType, Resource, Role};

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

#[derive(Attribute)]
struct Pair(i64, i64);

#[derive(acl_actix::Attribute)]
struct Wrapper(Document);

#[derive(Resource)]
#[acl(resource = "issues", table = "i")]
struct WrongForTheType {
    #[acl(column = "m.login", rows = "members m", link = "m.project = i.id")]
    members: Option<Vec<String>>,
    #[acl(array, present = "i.tagged")]
    tags: Vec<String>,
    #[acl(column = "s.team")]
    teams: Vec<i64>,
    #[acl(array)]
    title: String,
    #[acl(sql_type = "text")]
    number: i64,
}

#[derive(Resource)]
#[acl(resource = "issues", table = "i")]
struct NoLink {
    #[acl(column = "m.login", rows = "members m")]
    members: Vec<String>,
}

#[derive(Resource)]
#[acl(resource = "issues", table = "i")]
struct NoItem {
    #[acl(rows = "members m", link = "m.issue = i.id")]
    members: Vec<String>,
}

#[derive(Resource)]
#[acl(resource = "issues")]
struct NoTable {
    #[acl(array)]
    tags: Vec<String>,
}

#[derive(Resource)]
#[acl(resource = "issues", absent = "org")]
struct NotAbsent {
    org: i64,
}

#[derive(Resource)]
#[acl(resource = "issues", table = "i")]
struct NoSuchType {
    #[acl(sql_type = "float")]
    weight: i64,
}

#[derive(Resource)]
#[acl(resource = self.kind)]
struct OfAnyKind {
    kind: String,
}

fn described<T: ObjectType>() {}

fn main() {
    described::<OfAnyKind>();
}
