use acl_axum::{Acl, AclLayer, Routes, on};

async fn plain() {}

fn main() {
    let _: Routes = Routes::new().get("/news", plain);
    let _: axum::Router = Routes::new().guard(AclLayer::new(Acl::new())).get("/late", plain, on("news"));
}
