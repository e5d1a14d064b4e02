use crate::decision::roles::Roles;

/// What an adapter tells the core about its framework.
pub trait Framework: 'static {
    /// A request without its body, as the application's closures see it.
    type Head;
    /// A response.
    type Response;

    /// The log line for an annotation or `Access` that has no middleware outside it.
    const MISSING_LAYER: &'static str;

    /// The request's method.
    fn method(head: &Self::Head) -> &str;

    /// The full path as sent, without the query.
    fn path(head: &Self::Head) -> &str;

    /// The `Roles` extension.
    fn roles(head: &Self::Head) -> Option<Roles>;

    /// A response with a fixed body.
    fn response(status: u16, content_type: &'static str, body: &'static str) -> Self::Response;

    /// Gives a 401 this `WWW-Authenticate` value, which is printable ASCII, unless it has one.
    fn challenge(response: &mut Self::Response, challenge: &str);
}
