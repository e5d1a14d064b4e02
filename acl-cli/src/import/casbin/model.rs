//! A casbin model of one of the kinds that can be imported.

use indexmap::IndexMap;

use super::config::{Config, Entry, without_semicolon_comments};
use super::findings::Refusal;
use super::matcher::Matcher;

const ANY_ALLOW: &str = "some(where (p.eft == allow))";
const ALLOW_AND_NO_DENY: &str = "some(where (p.eft == allow)) && !some(where (p.eft == deny))";

pub struct Model {
    /// The fields of a `p` line.
    pub columns: Vec<String>,
    /// `p2` and so on, which no line may use.
    pub other_policies: Vec<String>,
    /// `g`, `g2` and so on, each with the number of fields in its lines.
    pub link_widths: IndexMap<String, usize>,
    /// If not, a line that denies does nothing.
    pub denies_override: bool,
    pub matcher: Matcher,
}

impl Model {
    /// The casbin crate keeps a `;` within a line, so it is a comment only if the model needs that.
    pub fn read(text: &str) -> Result<Self, Refusal> {
        Self::read_as_written(text)
            .or_else(|_| Self::read_as_written(&without_semicolon_comments(text)))
    }

    fn read_as_written(text: &str) -> Result<Self, Refusal> {
        let config = Config::read(text)?;
        let request = fields(only(&config, "request_definition", "r")?)?;
        let columns = fields(first(&config, "policy_definition", "p")?)?;
        let other_policies = config.numbered("policy_definition", "p").skip(1);
        let other_policies = other_policies.map(|(key, _)| key).collect();
        let link_widths = link_widths(&config)?;
        let Entry { line, value } = only(&config, "matchers", "m")?;
        let matcher = Matcher::read(value, &request, &columns, &link_widths)
            .map_err(|reason| Refusal::at(*line, reason))?;
        let Entry { line, value } = only(&config, "policy_effect", "e")?;
        if value != ANY_ALLOW && value != ALLOW_AND_NO_DENY {
            let reason = format!(
                "cannot carry over the effect `{value}`: it must be `{ANY_ALLOW}` or \
                 `{ALLOW_AND_NO_DENY}`"
            );
            return Err(Refusal::at(*line, reason));
        }
        let denies_override = value == ALLOW_AND_NO_DENY;
        Ok(Self { columns, other_policies, link_widths, denies_override, matcher })
    }
}

fn only<'c>(config: &'c Config, section: &str, key: &str) -> Result<&'c Entry, Refusal> {
    if let Some(second) = config.get(section, &format!("{key}2")) {
        let reason =
            format!("cannot carry over `{key}2`: import each set of definitions by itself");
        return Err(Refusal::at(second.line, reason));
    }
    first(config, section, key)
}

fn first<'c>(config: &'c Config, section: &str, key: &str) -> Result<&'c Entry, Refusal> {
    config.get(section, key).ok_or_else(|| Refusal {
        line: None,
        reason: format!("the model has no `{key} = ...` under [{section}]"),
    })
}

fn fields(Entry { line, value }: &Entry) -> Result<Vec<String>, Refusal> {
    let mut names = Vec::new();
    for name in value.split(',').map(|name| name.trim().to_owned()) {
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            return Err(Refusal::at(*line, format!("{name:?} is not the name of a field")));
        }
        if names.contains(&name) {
            return Err(Refusal::at(*line, format!("the field {name:?} is repeated")));
        }
        names.push(name);
    }
    Ok(names)
}

fn link_widths(config: &Config) -> Result<IndexMap<String, usize>, Refusal> {
    config
        .numbered("role_definition", "g")
        .map(|(key, Entry { line, value })| match value.matches('_').count() {
            width @ (2 | 3) => Ok((key, width)),
            _ => Err(Refusal::at(
                *line,
                format!("cannot carry over `{key} = {value}`: it must be `_, _` or `_, _, _`"),
            )),
        })
        .collect()
}
