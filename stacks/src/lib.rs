//! Compiles and runs the Rust examples of the manual's pages that need these dependencies.

#[cfg(doctest)]
#[doc = include_str!("../../docs/openapi.md")]
mod openapi {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/databases.md")]
mod databases {}

/// The manual's example of `routes!`, less the need:
///
/// ```compile_fail
/// #[utoipa::path(get, path = "/news/{id}")]
/// async fn show() {}
///
/// let routes: acl_axum::Routes = acl_axum::routes!(show);
/// ```
#[cfg(doctest)]
mod a_handler_with_no_need_does_not_compile {}
