//! What `#[acl(..)]` says.

use syn::meta::ParseNestedMeta;
use syn::{Attribute, Expr, LitStr, Result, token};

#[derive(Default)]
pub(super) struct Options {
    pub(super) resource: Option<Expr>,
    pub(super) table: Option<LitStr>,
    pub(super) absent: Vec<LitStr>,
    pub(super) rename: Option<LitStr>,
    pub(super) rename_all: Option<LitStr>,
    pub(super) stored: Option<LitStr>,
    pub(super) stored_all: Option<LitStr>,
    pub(super) owner: bool,
    pub(super) skip: bool,
    pub(super) column: Option<LitStr>,
    pub(super) rows: Option<LitStr>,
    pub(super) link: Option<LitStr>,
    pub(super) present: Option<LitStr>,
    pub(super) sql_type: Option<LitStr>,
    pub(super) array: bool,
    pub(super) bytewise: bool,
    pub(super) no_column: bool,
    pub(super) id: bool,
    pub(super) free: Option<Free>,
    pub(super) write: Option<Expr>,
    pub(super) old_only: bool,
    pub(super) initial: Option<Expr>,
    pub(super) moves: Option<Expr>,
    pub(super) enter: Option<Expr>,
    pub(super) parent: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Free {
    Unread,
    ReadByRules,
}

fn free(option: &ParseNestedMeta<'_>) -> Result<Free> {
    if !option.input.peek(token::Paren) {
        return Ok(Free::Unread);
    }
    option.parse_nested_meta(|inner| match inner.path.is_ident("read_by_rules") {
        true => Ok(()),
        false => Err(inner.error("write `free`, or `free(read_by_rules)`")),
    })?;
    Ok(Free::ReadByRules)
}

pub(super) fn options(attributes: &[Attribute], allowed: &[&str]) -> Result<Options> {
    let mut options = Options::default();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("acl")) {
        attribute.parse_nested_meta(|option| {
            let sql = |slot: &mut Option<LitStr>| {
                let text: LitStr = option.value()?.parse()?;
                if text.value().trim().is_empty() {
                    Err(option.error("this option is empty"))
                } else if slot.replace(text).is_some() {
                    Err(option.error("this option is given twice"))
                } else {
                    Ok(())
                }
            };
            let once = |slot: &mut Option<Expr>| match slot.replace(option.value()?.parse()?) {
                Some(_) => Err(option.error("this option is given twice")),
                None => Ok(()),
            };
            match allowed.iter().copied().find(|name| option.path.is_ident(name)) {
                Some("resource") => options.resource = Some(option.value()?.parse()?),
                Some("table") => sql(&mut options.table)?,
                Some("absent") => options.absent.push(option.value()?.parse()?),
                Some("rename") => options.rename = Some(option.value()?.parse()?),
                Some("rename_all") => options.rename_all = Some(option.value()?.parse()?),
                Some("stored") => options.stored = Some(option.value()?.parse()?),
                Some("stored_all") => options.stored_all = Some(option.value()?.parse()?),
                Some("owner") => options.owner = true,
                Some("skip") => options.skip = true,
                Some("column") => sql(&mut options.column)?,
                Some("rows") => sql(&mut options.rows)?,
                Some("link") => sql(&mut options.link)?,
                Some("present") => sql(&mut options.present)?,
                Some("sql_type") => sql(&mut options.sql_type)?,
                Some("array") => options.array = true,
                Some("bytewise") => options.bytewise = true,
                Some("no_column") => options.no_column = true,
                Some("id") => options.id = true,
                Some("free") => options.free = Some(free(&option)?),
                Some("write") => once(&mut options.write)?,
                Some("old_only") => options.old_only = true,
                Some("initial") => once(&mut options.initial)?,
                Some("moves") => once(&mut options.moves)?,
                Some("enter") => once(&mut options.enter)?,
                Some("parent") => options.parent = true,
                _ => {
                    return Err(
                        option.error(format!("the options here are: {}", allowed.join(", ")))
                    );
                }
            }
            Ok(())
        })?;
    }
    Ok(options)
}
