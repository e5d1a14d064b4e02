//! The names under which a database has a field or a variant, from the options of sqlx, SeaORM and diesel.
//!
//! Those options are theirs to refuse, so one that cannot be read is passed over.

use heck::{
    ToKebabCase, ToLowerCamelCase, ToShoutyKebabCase, ToShoutySnakeCase, ToSnakeCase, ToTitleCase,
    ToUpperCamelCase,
};
use proc_macro2::TokenTree;
use syn::ext::IdentExt;
use syn::{Attribute, DataEnum, Error, Field, Ident, LitStr, Result, Variant};

use super::options::options;
use super::variants::{ENUM_OPTIONS, VARIANT_OPTIONS};

/// The column that SeaORM or diesel reads a field from, if its options name one.
pub(super) fn column_name(of_struct: &[Attribute], field: &Field) -> Option<String> {
    // diesel names a column of `table!`, where one that is a keyword has gained an underscore.
    let without_escape = |name: String| match name.strip_suffix('_') {
        Some(word) if is_keyword(word) => word.to_owned(),
        _ => name,
    };
    let restyled = || {
        let name = field.ident.as_ref()?.unraw().to_string().to_upper_camel_case();
        styled(&name, &option(of_struct, "sea_orm", "rename_all")?)
    };
    // Otherwise an entity's column is its field in snake case, or if that is so already, its `enum_name`.
    let of_entity = || {
        // A derive does not see the others beside it, and an entity need have no `table_name`.
        let is_of_sea_orm =
            of_struct.iter().chain(&field.attrs).any(|it| it.path().is_ident("sea_orm"));
        let is_column = is_of_sea_orm && alias_or_expression(field).is_none();
        let own = field.ident.as_ref().filter(|_| is_column)?.unraw().to_string();
        let is_plain = own == own.to_upper_camel_case().to_snake_case();
        let name = if is_plain { option(&field.attrs, "sea_orm", "enum_name")? } else { own };
        Some(name.to_snake_case())
    };
    option(&field.attrs, "sea_orm", "column_name")
        .or_else(|| Some(option(&field.attrs, "sea_orm", "from_col")?.to_snake_case()))
        .or_else(restyled)
        .or_else(of_entity)
        .or_else(|| option(&field.attrs, "diesel", "column_name").map(without_escape))
}

/// What a query reads a field from, if that is not the field's own name. It may be no column.
pub(super) fn read_from(of_struct: &[Attribute], field: &Field) -> Option<String> {
    let own = field.ident.as_ref()?.unraw().to_string();
    let restyled = || styled(&own, &option(of_struct, "sqlx", "rename_all")?);
    let of_sqlx = option(&field.attrs, "sqlx", "rename").or_else(restyled);
    of_sqlx.into_iter().chain(alias_or_expression(field)).find(|name| *name != own)
}

/// The alias that SeaORM reads a field by, or an empty name if it or diesel selects an expression.
fn alias_or_expression(field: &Field) -> Option<String> {
    let alias =
        ["from_alias", "alias"].into_iter().find_map(|key| option(&field.attrs, "sea_orm", key));
    let expression = [("sea_orm", "from_expr"), ("diesel", "select_expression")]
        .into_iter()
        .find(|(derive_name, key)| value(&field.attrs, derive_name, key).is_some());
    alias.or(expression.map(|_| String::new()))
}

/// For each variant, the text that it is stored as, if that is stated.
pub(super) fn spellings(of_enum: &[Attribute], data: &DataEnum) -> Result<Vec<Option<String>>> {
    let style = options(of_enum, ENUM_OPTIONS)?.stored_all;
    // A derive does not see the others beside it, only their options.
    let mut attributes = of_enum.iter().chain(data.variants.iter().flat_map(|it| &it.attrs));
    let is_of_sqlx = attributes.any(|it| it.path().is_ident("sqlx"));
    let mut spellings = Vec::new();
    for Variant { attrs, ident, .. } in &data.variants {
        let name = ident.unraw().to_string();
        let stated = match (options(attrs, VARIANT_OPTIONS)?.stored, &style) {
            (Some(text), _) => Some(text.value()),
            (None, Some(style)) => Some(
                styled(&name, &style.value()).ok_or_else(|| Error::new(style.span(), STYLES))?,
            ),
            (None, None) => None,
        };
        if stated.is_some() && spellings.contains(&stated) {
            return Err(Error::new(ident.span(), "another variant is stored as the same text"));
        }
        let style = option(attrs, "sea_orm", "rename")
            .or_else(|| option(of_enum, "sea_orm", "rename_all"))
            .or_else(|| option(of_enum, "sqlx", "rename_all"));
        let spelling = stated
            .or_else(|| option(attrs, "sea_orm", "string_value"))
            .or_else(|| option(attrs, "sqlx", "rename"))
            .or_else(|| styled(&name, &style?));
        spellings.push(spelling.or(is_of_sqlx.then_some(name)));
    }
    Ok(spellings)
}

const STYLES: &str = r#"write "PascalCase", "camelCase", "snake_case", "kebab-case", "SCREAMING_SNAKE_CASE", "lowercase" or "UPPERCASE""#;

/// sqlx and SeaORM convert with heck too. The unusual names are SeaORM's.
fn styled(name: &str, style: &str) -> Option<String> {
    Some(match style {
        "PascalCase" | "camel_case" => name.to_upper_camel_case(),
        "camelCase" | "mixed_case" => name.to_lower_camel_case(),
        "snake_case" | "snek_case" => name.to_snake_case(),
        "kebab-case" | "kebab_case" => name.to_kebab_case(),
        "SCREAMING_SNAKE_CASE" | "shouty_snake_case" | "shouty_snek_case" => {
            name.to_shouty_snake_case()
        }
        "SCREAMING-KEBAB-CASE" => name.to_shouty_kebab_case(),
        "title_case" => name.to_title_case(),
        "lowercase" => name.to_lowercase(),
        "UPPERCASE" => name.to_uppercase(),
        _ => return None,
    })
}

fn is_keyword(word: &str) -> bool {
    syn::parse_str::<Ident>(word).is_err() && syn::parse_str::<Ident>(&format!("r#{word}")).is_ok()
}

/// The text or the name that follows `key =` in `#[derive_name(..)]`.
fn option(attributes: &[Attribute], derive_name: &str, key: &str) -> Option<String> {
    match value(attributes, derive_name, key)? {
        TokenTree::Ident(word) => Some(word.unraw().to_string()),
        text => syn::parse2::<LitStr>(text.into()).ok().map(|it| it.value()),
    }
}

/// The first token that follows it.
fn value(attributes: &[Attribute], derive_name: &str, key: &str) -> Option<TokenTree> {
    let own = attributes.iter().filter(|it| it.path().is_ident(derive_name));
    let lists = own.filter_map(|it| it.meta.require_list().ok());
    let tokens = Vec::from_iter(lists.flat_map(|list| list.tokens.clone()));
    tokens.windows(3).find_map(|option| match option {
        [TokenTree::Ident(name), TokenTree::Punct(sign), value]
            if name == key && sign.as_char() == '=' =>
        {
            Some(value.clone())
        }
        _ => None,
    })
}
