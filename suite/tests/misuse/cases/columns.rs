use acl_axum::{Attribute, Resource};

#[derive(Resource)]
#[acl(resource = "documents", table = "d")]
struct BareName {
    #[acl(column = "s.team", rows = "shares s", link = "s.document = id")]
    teams: Vec<i64>,
}

#[derive(Resource)]
#[acl(resource = "documents", table = "d")]
struct OnlyInATextOrALongerName {
    #[acl(column = "shared.team", rows = "shared", link = "shared.document = id AND kind = 'd.id'")]
    teams: Vec<i64>,
}

#[derive(Resource)]
#[acl(resource = "documents", table = "docs")]
struct HiddenByTheRows {
    #[acl(column = "docs.author", rows = "docs", link = "docs.parent = docs.id")]
    repliers: Vec<i64>,
}

#[derive(Attribute)]
enum Status {
    Draft,
}

#[derive(Resource)]
#[acl(resource = "documents", table = "d")]
struct EnumAsANumber {
    #[acl(sql_type = "integer")]
    status: Option<Status>,
}

fn main() {}
