//! What can be learnt of how axum has routed a request.
//!
//! The outermost router records the `OriginalUri`, and `nest` strips its prefix from the request's
//! own URI. Anything else that sets the two apart is a rewrite.

use acl_core::internal::{RouteParams, encode_segment};
use axum::extract::rejection::RawPathParamsRejection;
use axum::extract::{FromRequestParts, MatchedPath, NestedPath, OriginalUri, RawPathParams};
use axum::http::Uri;
use axum::http::request::Parts;
use futures_util::FutureExt;
use percent_encoding::percent_decode_str;

#[inline]
pub(crate) fn original_uri(head: &Parts) -> &Uri {
    head.extensions.get().map_or(&head.uri, |OriginalUri(uri)| uri)
}

/// `None` if one is not UTF-8.
pub(crate) fn params(head: &mut Parts) -> Option<RouteParams> {
    match RawPathParams::from_request_parts(head, &()).now_or_never()? {
        Ok(matched) => {
            let mut params = RouteParams::default();
            matched.iter().for_each(|(name, value)| params.push(name, value));
            Some(params)
        }
        Err(RawPathParamsRejection::MissingPathParams(_)) => Some(RouteParams::default()),
        Err(_) => None,
    }
}

#[inline]
pub(crate) fn rewritten(head: &mut Parts) -> Option<(String, Option<String>)> {
    let (original, own) = (original_uri(head).path(), head.uri.path());
    if original == own { None } else { nested_or_rewritten(head) }
}

fn nested_or_rewritten(head: &mut Parts) -> Option<(String, Option<String>)> {
    let nested = head.extensions.get::<NestedPath>().cloned();
    let template = nested.as_ref().map_or("", |nested| nested.as_str().trim_end_matches('/'));
    let params = template.contains('{').then(|| params(head)).flatten().unwrap_or_default();
    let (original, own) = (original_uri(head).path(), head.uri.path());
    let is_nested = |rest: &str| rest == own || (rest.is_empty() && own == "/");
    if original.strip_prefix(template).is_some_and(is_nested) && !template.contains('{') {
        return None;
    }

    // The prefix as it was sent, where that is what the routers matched.
    let (mut sent, mut params) = (original.split('/').skip(1), params.iter());
    let mut prefix = String::new();
    for part in template.split('/').skip(1) {
        let (before, name) = part.strip_suffix('}').and_then(|it| it.split_once('{')).unzip();
        let value = name.and_then(|name| params.find(|&(known, _)| known == name));
        let value = value.zip(before).map(|((_, value), before)| format!("{before}{value}"));
        prefix.push('/');
        match (sent.next(), value) {
            (Some(sent), Some(value)) if percent_decode_str(sent).decode_utf8_lossy() == value => {
                prefix.push_str(sent);
            }
            (_, Some(value)) => prefix.push_str(&encode_segment(&value)),
            (Some(sent), None) if name.is_some() => prefix.push_str(sent),
            (_, None) => prefix.push_str(part),
        }
    }
    if original.strip_prefix(&prefix).is_some_and(is_nested) {
        return None;
    }
    let current = if own == "/" && !prefix.is_empty() { prefix } else { prefix + own };
    // A layer on a router rewrites after the routing, and one around it before.
    let routed_anew = head.extensions.get::<MatchedPath>().is_some_and(|matched| {
        fits(&current, matched.as_str()) && !fits(original, matched.as_str())
    });
    Some((current, (!routed_anew).then(|| original.to_owned())))
}

/// Whether a router may have matched this path to this template.
fn fits(path: &str, template: &str) -> bool {
    let mut segments = path.trim_end_matches('/').split('/');
    for part in template.trim_end_matches('/').split('/') {
        match segments.next() {
            _ if part.contains("{*") => return true,
            Some(segment) if segment == part || part.contains('{') => {}
            _ => return false,
        }
    }
    segments.next().is_none()
}
