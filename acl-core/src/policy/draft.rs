//! Version 1 of the format: which keys exist and what each holds. Names are not looked up yet.

use foldhash::HashSet;

use super::report::{At, Report, Word};
use super::tree::{Node, Value};
use crate::engine::combine::Combine;
use crate::engine::scopes::NO_NESTING;
use crate::error::Error;
use crate::model::condition::Condition;
use crate::model::rule::Effect;
use crate::model::suggest::did_you_mean;
use crate::value::attribute::{AttributeOf, AttributeType};

/// A role, a resource or a scope, with its parents.
pub(super) type Declared<'n> = (Word<'n>, Vec<Word<'n>>);

pub(super) struct Draft<'n> {
    pub(super) privileges: Option<(At, Vec<Word<'n>>)>,
    pub(super) combine: Combine,
    /// Each with the scope that it lies within.
    pub(super) scopes: Vec<Declared<'n>>,
    pub(super) many_scopes: HashSet<&'n str>,
    pub(super) roles: Vec<Declared<'n>>,
    pub(super) role_keys: RoleKeys<'n>,
    pub(super) resources: Vec<Declared<'n>>,
    pub(super) attributes: Vec<(AttributeOf, Word<'n>, AttributeType)>,
    /// Each name with its expression.
    pub(super) conditions: Vec<(Word<'n>, Word<'n>)>,
    /// In the order of the file.
    pub(super) rules: Vec<DraftRule<'n>>,
    pub(super) http: DraftHttp<'n>,
}

/// What roles say beside their parents.
#[derive(Default)]
pub(super) struct RoleKeys<'n> {
    pub(super) limit: HashSet<&'n str>,
    pub(super) held_in: Vec<(Word<'n>, Vec<Word<'n>>)>,
    pub(super) ban: Vec<(Word<'n>, bool)>,
}

pub(super) struct DraftRule<'n> {
    pub(super) at: At,
    pub(super) effect: Effect,
    /// Roles, resources and privileges; `None` is all.
    pub(super) ids: [Option<Vec<Word<'n>>>; 3],
    pub(super) when: Option<(At, Condition)>,
    pub(super) condition_names: Vec<Word<'n>>,
    pub(super) reason: Option<Word<'n>>,
}

pub(super) struct DraftHttp<'n> {
    pub(super) anonymous: Option<Word<'n>>,
    pub(super) signed_in: Option<Word<'n>>,
    pub(super) strict: bool,
    pub(super) methods: Vec<(Word<'n>, Word<'n>)>,
    /// Pattern, resource and privilege.
    pub(super) routes: Vec<(Word<'n>, Word<'n>, Option<Word<'n>>)>,
    pub(super) public: Vec<Word<'n>>,
    pub(super) deferred: Vec<Word<'n>>,
}

pub(super) const EMPTY: &str = "the policy is empty: it needs at least a `version` of 1";

fn filled(node: Option<&Node>) -> Option<&Node> {
    node.filter(|node| !matches!(node.value, Value::Null))
}

impl Report<'_> {
    pub(super) fn draft<'n>(&mut self, root: &'n Node) -> Option<Draft<'n>> {
        self.version(root)?;
        let keys = [
            "version",
            "privileges",
            "combine",
            "scopes",
            "roles",
            "resources",
            "attributes",
            "conditions",
            "allow",
            "deny",
            "forbid",
            "http",
            "$schema",
        ];
        let [
            _,
            privileges,
            combine,
            scopes,
            roles,
            resources,
            attributes,
            conditions,
            allow,
            deny,
            forbid,
            http,
            _,
        ] = self.fields(Some(root), "a table", keys);
        let mut rules = Vec::new();
        for (effect, list) in
            [(Effect::Allow, allow), (Effect::Deny, deny), (Effect::Forbid, forbid)]
        {
            let list =
                self.list(list, "a list of rules (in TOML, [[allow]], [[deny]] or [[forbid]])");
            rules.reserve_exact(list.len());
            rules.extend(list.iter().filter_map(|rule| self.rule(effect, rule)));
        }
        // A stable sort would allocate half as much again.
        rules.sort_unstable_by_key(|rule| (rule.at, rule.effect as u8));
        let ((scopes, many_scopes), (roles, role_keys)) = (self.scopes(scopes), self.roles(roles));
        Some(Draft {
            privileges: privileges.map(|list| (list.at, self.words(privileges, "a privilege"))),
            combine: combine.and_then(|node| self.combine(node)).unwrap_or_default(),
            scopes,
            many_scopes,
            roles,
            role_keys,
            resources: self.resources(resources),
            attributes: self.attributes(attributes),
            conditions: (self.entries(conditions, "a table from names to expressions").into_iter())
                .filter_map(|(name, node)| Some((name, self.word(node, "an expression")?)))
                .collect(),
            rules,
            http: self.http(http),
        })
    }

    /// `None` if the rest cannot be read as version 1.
    fn version(&mut self, root: &Node) -> Option<()> {
        let entries = match &root.value {
            Value::Table(entries) if !entries.is_empty() => entries,
            Value::Table(_) | Value::Null => {
                self.add(root.at, EMPTY);
                return None;
            }
            _ => return self.mismatch(root, "a table with version, roles and rules"),
        };
        let Some((_, node)) = entries.iter().find(|(key, _)| key.text() == Some("version")) else {
            self.add(root.at, "`version` is missing: set it to 1");
            return Some(());
        };
        let number = if let Value::Bare(text) = &node.value { text.parse().ok() } else { None };
        match number {
            Some(1u64) => {}
            Some(later @ 2..) => {
                let reads = "this release reads version 1: upgrade it";
                self.add(node.at, format!("the policy is version {later}, and {reads}"));
                return None;
            }
            _ => self
                .add(node.at, format!("`version` must be the number 1, not {}", node.describe())),
        }
        Some(())
    }

    fn combine(&mut self, node: &Node) -> Option<Combine> {
        match self.word(node, "\"any\" or \"deny-wins\"")?.text {
            "any" => Some(Combine::Any),
            "deny-wins" => Some(Combine::DenyWins),
            other => {
                let hint = did_you_mean(other, ["any", "deny-wins"]);
                self.add(
                    node.at,
                    format!("`combine` is \"any\" or \"deny-wins\", not {other:?}{hint}"),
                );
                None
            }
        }
    }

    /// All of them, and the names of those with `many`.
    fn scopes<'n>(&mut self, node: Option<&'n Node>) -> (Vec<Declared<'n>>, HashSet<&'n str>) {
        let (mut scopes, mut with_many) = (Vec::new(), HashSet::default());
        let expected = "a scope's name, or a table with `name` and one of `within` and `many`";
        for node in self.one_or_list(node, expected) {
            let [name, within, many] = match node.value {
                Value::Table(_) => self.fields(Some(node), expected, ["name", "within", "many"]),
                _ => [Some(node), None, None],
            };
            let Some(name) = name else {
                self.add(node.at, "the scope has no `name`");
                continue;
            };
            let Some(name) = self.word(name, expected) else { continue };
            let mut within = within.and_then(|node| self.word(node, "one scope"));
            if many.and_then(|node| self.flag(node)) == Some(true) {
                with_many.insert(name.text);
                if let Some(outer) = within.take() {
                    self.add(
                        outer.at,
                        Error::ManyScope { name: name.text.into(), reason: NO_NESTING },
                    );
                }
            }
            scopes.push((name, Vec::from_iter(within)));
        }
        (scopes, with_many)
    }

    fn roles<'n>(&mut self, node: Option<&'n Node>) -> (Vec<Declared<'n>>, RoleKeys<'n>) {
        let mut keys = RoleKeys::default();
        let roles = self.entries(node, "a table of roles").into_iter().map(|(id, role)| {
            let [inherits, limit, held_in, ban] = self.fields(
                Some(role),
                "{} or a table with `inherits`, `held_in`, `limit` or `ban`",
                ["inherits", "limit", "held_in", "ban"],
            );
            if limit.and_then(|node| self.flag(node)) == Some(true) {
                keys.limit.insert(id.text);
            }
            keys.ban.extend(ban.and_then(|node| Some((id, self.flag(node)?))));
            match held_in.map(|node| (node.at, &node.value)) {
                None => {}
                Some((at, value))
                    if matches!(value, Value::Null)
                        || matches!(value, Value::List(all) if all.is_empty()) =>
                {
                    self.add(at, "`held_in` is empty: name a scope, or \"global\"");
                }
                Some(_) => keys.held_in.push((id, self.words(held_in, "a scope"))),
            }
            (id, self.words(inherits, "a role"))
        });
        (roles.collect(), keys)
    }

    fn resources<'n>(&mut self, node: Option<&'n Node>) -> Vec<Declared<'n>> {
        let resources =
            self.entries(node, "a table of resources").into_iter().map(|(id, resource)| {
                let [parent] =
                    self.fields(Some(resource), "{} or a table with `parent`", ["parent"]);
                (
                    id,
                    Vec::from_iter(filled(parent).and_then(|node| self.word(node, "one resource"))),
                )
            });
        resources.collect()
    }

    fn attributes<'n>(
        &mut self,
        node: Option<&'n Node>,
    ) -> Vec<(AttributeOf, Word<'n>, AttributeType)> {
        let tables = self.fields(node, "a table", AttributeOf::ALL.map(AttributeOf::as_str));
        let (types, mut attributes) = (AttributeType::ALL.map(AttributeType::as_str), Vec::new());
        for (holder, table) in AttributeOf::ALL.into_iter().zip(tables) {
            for (name, node) in self.entries(table, "a table from names to types") {
                let Some(word) = self.word(node, "a type") else { continue };
                match types.iter().position(|&known| known == word.text) {
                    Some(at) => attributes.push((holder, name, AttributeType::ALL[at])),
                    None => {
                        let hint = did_you_mean(word.text, types);
                        self.add(
                            word.at,
                            format!(
                                "{:?} is none of the types {}{hint}",
                                word.text,
                                types.join(", ")
                            ),
                        );
                    }
                }
            }
        }
        attributes
    }

    fn rule<'n>(&mut self, effect: Effect, node: &'n Node) -> Option<DraftRule<'n>> {
        if !matches!(node.value, Value::Table(_)) {
            return self.mismatch(node, "a rule with roles, resources and privileges");
        }
        let keys = ["roles", "resources", "privileges", "when", "reason"];
        let [roles, resources, privileges, when, reason] = self.fields(Some(node), "a rule", keys);
        if let (Effect::Allow, Some(reason)) = (effect, reason) {
            self.add(
                reason.at,
                "an allow refuses nobody, so it has no `reason`: give that to a deny or a forbid",
            );
        }
        let reason = reason.and_then(|node| self.word(node, "a text for whom the rule refuses"));
        let ids = [("roles", roles), ("resources", resources), ("privileges", privileges)]
            .map(|(key, ids)| self.ids(node.at, key, ids));
        let mut condition_names = Vec::new();
        let when =
            when.and_then(|node| Some((node.at, self.condition(node, &mut condition_names)?)));
        Some(DraftRule { at: node.at, effect, ids, when, condition_names, reason })
    }

    /// What is missing or empty is reported, and stands for no ids rather than all.
    fn ids<'n>(&mut self, rule: At, key: &str, node: Option<&'n Node>) -> Option<Vec<Word<'n>>> {
        let fix = "give an id, a list, or \"*\" for all";
        match node.map(|node| (node.at, &node.value)) {
            None => self.add(rule, format!("the rule has no `{key}`: {fix}")),
            Some((at, Value::Null)) => self.add(at, format!("`{key}` is empty: {fix}")),
            Some((at, Value::List(ids))) if ids.is_empty() => {
                self.add(at, format!("`{key}` is an empty list: {fix}"));
            }
            Some((_, Value::Text(text))) if &**text == "*" => return None,
            Some(_) => {}
        }
        Some(self.words(node, "an id"))
    }

    fn condition<'n>(&mut self, node: &'n Node, names: &mut Vec<Word<'n>>) -> Option<Condition> {
        let expected = "a condition's name, or a table with one of all, any and not";
        let Value::Table(entries) = &node.value else {
            let name = self.word(node, expected)?;
            names.push(name);
            return Some(name.text.into());
        };
        let [all, any, not] = self.fields(Some(node), expected, ["all", "any", "not"]);
        if entries.len() != 1 {
            self.add(node.at, "a condition has exactly one of all, any and not");
            return None;
        }
        if let Some(inner) = not {
            return self.condition(inner, names).map(Condition::not);
        }
        let list = all.or(any)?;
        let Value::List(members) = &list.value else {
            return self.mismatch(list, "a list of conditions");
        };
        let members: Vec<_> = members.iter().map(|member| self.condition(member, names)).collect();
        let members: Vec<_> = members.into_iter().collect::<Option<_>>()?;
        Some(if all.is_some() { Condition::all(members) } else { Condition::any(members) })
    }

    fn http<'n>(&mut self, node: Option<&'n Node>) -> DraftHttp<'n> {
        let keys = ["anonymous", "signed_in", "strict", "methods", "routes", "public", "deferred"];
        let [anonymous, signed_in, strict, methods, routes, public, deferred] =
            self.fields(node, "a table", keys);
        let methods = self.entries(methods, "a table from methods to privileges");
        let routes = self.entries(routes, "a table from patterns to resources");
        DraftHttp {
            anonymous: anonymous.and_then(|node| self.word(node, "one role")),
            signed_in: signed_in.and_then(|node| self.word(node, "one role")),
            strict: strict.and_then(|node| self.flag(node)).unwrap_or_default(),
            methods: methods
                .into_iter()
                .filter_map(|(method, node)| Some((method, self.word(node, "one privilege")?)))
                .collect(),
            routes: routes
                .into_iter()
                .filter_map(|(pattern, to)| self.route(pattern, to))
                .collect(),
            public: self.words(public, "a pattern"),
            deferred: self.words(deferred, "a pattern"),
        }
    }

    fn route<'n>(
        &mut self,
        pattern: Word<'n>,
        node: &'n Node,
    ) -> Option<(Word<'n>, Word<'n>, Option<Word<'n>>)> {
        let expected = "a resource, or a table with both `resource` and `privilege`";
        if !matches!(node.value, Value::Table(_)) {
            return Some((pattern, self.word(node, expected)?, None));
        }
        let [Some(resource), Some(privilege)] =
            self.fields(Some(node), expected, ["resource", "privilege"])
        else {
            self.add(node.at, format!("a route takes {expected}"));
            return None;
        };
        let (resource, privilege) =
            (self.word(resource, "a resource"), self.word(privilege, "a privilege"));
        Some((pattern, resource?, Some(privilege?)))
    }
}
