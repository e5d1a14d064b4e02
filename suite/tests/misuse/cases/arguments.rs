use acl_axum::require;

#[require]
async fn no_privilege() {}

#[require("read", "update")]
async fn two_privileges() {}

#[require("read", resource = "billing")]
async fn unknown_option() {}

#[require("read", on = "billing", on = "news")]
async fn two_resources() {}

#[require("")]
async fn empty() {}

#[require("*")]
async fn star() {}

#[require("read", on = 7)]
async fn number() {}

fn main() {}
