use acl_axum::Resource;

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

fn main() {}
