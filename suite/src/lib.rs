//! Compiles and runs the Rust examples of the README and the manual, and builds the programs that
//! tests start.

mod executables;

pub use executables::build_executables;

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    tutorial: "docs/tutorial.md",
    recipes_callers: "docs/recipes/callers.md",
    recipes_changing: "docs/recipes/changing.md",
    recipes_granting: "docs/recipes/granting.md",
    recipes_seeing: "docs/recipes/seeing.md",
    adopting: "docs/adopting.md",
    architecture: "docs/architecture.md",
    command: "docs/command.md",
    conditions: "docs/conditions.md",
    guarded_routes: "docs/guarded-routes.md",
    lists: "docs/lists.md",
    migrating: "docs/migrating.md",
    model: "docs/model.md",
    objects: "docs/objects.md",
    other_forms: "docs/other-forms.md",
    performance: "docs/performance.md",
    policy_files: "docs/policy-files.md",
    replicas: "docs/replicas.md",
    routes: "docs/routes.md",
    scopes: "docs/scopes.md",
    security: "docs/security.md",
    tenants: "docs/tenants.md",
    testing: "docs/testing.md",
    tokens: "docs/tokens.md",
    upgrading: "docs/upgrading.md",
    writes: "docs/writes.md",
}
