use acl_core::{Load, Resource, on_change};

macro_rules! each {
    ($($name:ident { $($field:tt)* })*) => {$(
        #[derive(Resource)]
        #[acl(resource = "docs")]
        struct $name { $($field)* }
    )*};
}

each! {
    TwoMarks { #[acl(free, write = "publish")] status: String }
    Skipped { #[acl(skip, write = "publish")] status: String }
    OldOnly { #[acl(old_only)] archived: bool }
    Enter { #[acl(enter = "create")] org: i64 }
    AllPrivileges { #[acl(write = "*")] status: String }
    FreeOwner { #[acl(owner, free)] author: i64 }
    InitialOwner { #[acl(owner, initial = 0)] author: i64 }
    FreeId { #[acl(free)] id: i64 }
    FreeInitial { #[acl(free, initial = 0)] version: i64 }
    FreeOf { #[acl(free(read))] title: String }
    MovingFlag { #[acl(moves = "move")] pinned: bool }
    Parents { #[acl(parent)] folders: Vec<i64> }
    OtherType { #[acl(initial = 0)] pinned: bool }
    NoId { #[acl(initial = "draft")] status: String }
}

impl Load for NoId {
    type Key = u32;
    type State = ();
    type Error = String;

    async fn load(_: u32, _: &()) -> Result<Option<Self>, String> {
        Ok(None)
    }
}

fn main() {
    let _ = on_change::<NoId>();
}
