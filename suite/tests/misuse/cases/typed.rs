use acl_axum::{Load, Resource, Routes, on_list, on_object};

#[derive(Resource)]
#[acl(resource = "docs")]
struct Doc {}

impl Load for Doc {
    type Key = u32;
    type State = String;
    type Error = String;

    async fn load(_: u32, _: &String) -> Result<Option<Self>, String> {
        Ok(None)
    }
}

async fn plain() {}

fn main() {
    let _: Routes<u8> = Routes::new().get("/docs/{id}", plain, on_object::<Doc>());
    let _: Routes = Routes::new().mount("/docs", axum::Router::new(), on_list::<Doc>());
}
