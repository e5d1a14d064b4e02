//! Why a name cannot be an id. An empty policy is asked, so that the core's rule is not repeated.

use acl_core::{Acl, Error};

pub fn check_role(name: &str) -> Result<(), String> {
    explain(name, Acl::new().add_role(name))
}

pub fn check_resource(name: &str) -> Result<(), String> {
    explain(name, Acl::new().add_resource(name))
}

pub fn check_privilege(name: &str) -> Result<(), String> {
    explain(name, Acl::new().declare_privileges([name]))
}

fn explain(name: &str, result: Result<&mut Acl, Error>) -> Result<(), String> {
    result.map(drop).map_err(|error| match name {
        "*" => {
            "here casbin reads \"*\" as a name and not as a wildcard, and no id can be \"*\"".into()
        }
        _ => error.to_string(),
    })
}
