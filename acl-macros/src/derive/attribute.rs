//! `#[derive(Attribute)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, Ident, Result};

use super::{implement, stored, value_of, variants};

pub(super) fn expand(home: &Ident, input: &DeriveInput) -> Result<TokenStream> {
    let internal = quote!(::#home::internal);
    let (value, known, wrapped) = match &input.data {
        Data::Enum(data) => {
            let (labels, label) = variants::ids(input, data)?;
            let value =
                quote!(::#home::AttributeValue::String(::std::borrow::Cow::Borrowed(#label)));
            let spellings = stored::spellings(&input.attrs, data)?.into_iter().zip(&labels);
            let spellings = spellings.filter_map(|(stored, label)| {
                stored.map(|stored| quote!(#internal::Spelling { stored: #stored, label: #label }))
            });
            let known = quote!(#internal::FieldType::of_enum(&[#(#labels),*], &[#(#spellings),*]));
            (value, known, None)
        }
        Data::Struct(data) if data.fields.len() == 1 => {
            let (field, member) =
                data.fields.iter().zip(data.fields.members()).next().expect("one");
            let ty = &field.ty;
            let value = value_of(home, ty, &member);
            (value, quote!(<#ty as #internal::KnownType>::TYPE), Some(ty))
        }
        _ => {
            return Err(Error::new(
                input.ident.span(),
                "`Attribute` is derived for an enum without fields, or for a struct with one field",
            ));
        }
    };
    // With no bound, a field that is no attribute is an error here rather than where it is used.
    let attribute = implement(
        input,
        quote!(::#home::Attribute),
        wrapped.filter(|_| input.generics.type_params().next().is_some()),
        quote!(fn to_attribute(&self) -> ::#home::AttributeValue<'_> { #value }),
    );
    let known = quote!(const TYPE: #internal::FieldType = #known;);
    let known = implement(input, quote!(#internal::KnownType), wrapped, known);
    Ok(quote!(#[diagnostic::do_not_recommend] #attribute #known))
}
