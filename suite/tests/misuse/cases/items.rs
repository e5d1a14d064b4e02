use acl_actix::require;

#[require("read")]
struct NotAFunction;

#[require("read")]
fn not_async() {}

struct Controller;

impl Controller {
    #[require("read")]
    async fn method(&self) {}
}

fn main() {}
