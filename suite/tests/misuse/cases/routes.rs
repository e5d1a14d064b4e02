use acl_axum::{Routes, annotated, on};

async fn plain() {}

#[actix_web::get("/news")]
async fn stock() -> &'static str {
    ""
}

#[acl_actix::guarded]
#[actix_web::get("/news")]
async fn attributed() -> &'static str {
    ""
}

fn main() {
    let _: Routes = Routes::new().get("/news", plain, ());
    let _: Routes = Routes::new().post("/news", plain, annotated());
    let _ = acl_actix::Routes::new().service(stock, on("news"));
    let _ = acl_actix::Routes::new().service(attributed, acl_actix::annotated());
}
