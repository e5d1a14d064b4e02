//! The options of a field that say who may write it.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, Ident, Lit, Type};

use super::field::optional;
use super::options::{Free, Options};

/// What is wrong with the marks whatever the field's type and the policy.
pub(super) fn mistake(options: &Options, is_id: bool) -> Option<&'static str> {
    let Options { free, write, moves, enter, initial, parent, owner, skip, .. } = options;
    let marks = [free.is_some(), write.is_some(), moves.is_some(), *parent];
    let (count, is_of_place) = (marks.iter().filter(|it| **it).count(), moves.is_some() || *parent);
    let is_no_name = |it: &Expr| text(it).is_some_and(|id| matches!(id.trim(), "" | "*"));
    Some(if count > 1 {
        "a field takes only one of `free`, `write`, `moves` and `parent`"
    } else if *skip && (options.id || (!owner && (count > 0 || initial.is_some()))) {
        "a skipped field is not looked at when an object is written: leave out `skip`, or the mark"
    } else if options.old_only && write.is_none() {
        "`old_only` goes with `write`"
    } else if enter.is_some() && moves.is_none() {
        "`enter` goes with `moves`"
    } else if [write, moves, enter].into_iter().flatten().any(is_no_name) {
        "name one privilege, as in `write = \"publish\"`"
    } else if *owner && (free.is_some() || is_of_place) {
        "the owner takes only `write`, with the privilege to give the object to another"
    } else if *owner && initial.is_some() {
        "the owner has no `initial` value: that of a new object is the caller"
    } else if is_id && free.is_some() {
        "the id cannot be `free`, or one object could take another's place"
    } else if initial.is_some() && (free.is_some() || is_of_place) {
        "`initial` is for a field with `write`, or with no mark"
    } else {
        return None;
    })
}

fn text(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        _ => None,
    }
}

/// The function of `Mark` that says whether the field's type suits its mark.
pub(super) fn type_check(options: &Options) -> Option<TokenStream> {
    let of_parent = options.parent.then(|| quote!(mistake_of_parent));
    of_parent.or(options.moves.as_ref().map(|_| quote!(mistake_of_moves)))
}

/// An expression for the field's `Marks`.
pub(super) fn describe(home: &Ident, options: &Options, is_id: bool) -> TokenStream {
    let id = |it: &Expr| quote_spanned!(it.span()=> ::std::borrow::ToOwned::to_owned(::#home::Privilege::privilege_id(&#it)));
    let mark = if let Some(free) = options.free {
        let read_by_rules = free == Free::ReadByRules;
        quote!(Free { read_by_rules: #read_by_rules })
    } else if let Some(privilege) = options.write.as_ref().map(id) {
        let old_only = options.old_only;
        quote!(Write { privilege: #privilege, old_only: #old_only })
    } else if let Some(privilege) = options.moves.as_ref().map(id) {
        let enter = optional(options.enter.as_ref().map(id));
        quote!(Moves { privilege: #privilege, enter: #enter })
    } else if options.parent {
        quote!(Parent)
    } else {
        quote!(Unmarked)
    };
    let (has_initial, is_owner) = (options.initial.is_some(), options.owner);
    quote!(::#home::internal::Marks {
        mark: ::#home::internal::Mark::#mark, has_initial: #has_initial, is_id: #is_id, is_owner: #is_owner
    })
}

/// An expression for whether `value` is that of `initial`, which must be of the field's type.
pub(super) fn is_initial(
    home: &Ident,
    ty: &Type,
    value: &TokenStream,
    initial: &Expr,
) -> TokenStream {
    let typed = match text(initial) {
        Some(_) => {
            quote_spanned!(initial.span()=> <#ty as ::std::convert::From<&str>>::from(#initial))
        }
        None => quote!(#initial),
    };
    quote!({
        let __acl_initial: #ty = #typed;
        #value.is_same_as(&::#home::Attribute::to_attribute(&__acl_initial))
    })
}
