//! A type whose objects are written, against the policy.

use super::object_type::{self, Use, conditions, is_of_object};
use super::warnings::stem;
use crate::engine::decide::Engine;
use crate::http::needs::method::Methods;
use crate::model::description::{Description, FieldDescription};
use crate::model::index::PrivilegeIx;
use crate::model::marks::{Mark, Marks};
use crate::model::suggest::did_you_mean;
use crate::value::attribute::AttributeType;

/// What is wrong with the marks, and with the type under these privileges and those of its marks.
pub(crate) fn mistakes(
    of: &Description,
    mut privileges: Vec<PrivilegeIx>,
    engine: &Engine,
    methods: &Methods,
) -> Vec<String> {
    let (known, ty, mut mistakes) = (&engine.model.privileges, of.type_name, Vec::new());
    for (name, id) in of.marked_privileges() {
        match known.get(id) {
            Some(privilege) => privileges.push(privilege),
            None => {
                let hint = did_you_mean(id, known.declared().into_iter().flatten().map(|it| &**it));
                mistakes
                    .push(format!("{name:?} in `{ty}` names the unknown privilege {id:?}{hint}"));
            }
        }
    }
    for field in of.written_fields() {
        if let Mark::Moves { enter: None, .. } = field.marks.mark {
            privileges.push(methods.of_entering().1);
        }
        let name = field.name;
        mistakes.extend(of_mark(of, field, engine).map(|it| format!("{name:?} in `{ty}` {it}")));
    }
    mistakes.extend(object_type::mistakes(of, Use::Object, &privileges, engine));
    mistakes
}

/// The fields that seem to name another object, and whose values nothing would vouch for.
pub(crate) fn warnings(of: &Description, engine: &Engine) -> impl Iterator<Item = String> {
    let is_loose = |field: &&FieldDescription| {
        let Marks { mark, has_initial, is_owner, .. } = &field.marks;
        let may_be_id = !matches!(field.kind, Some(AttributeType::Bool | AttributeType::Timestamp));
        let is_chosen = match mark {
            Mark::Unmarked => !has_initial && of.sole_id().is_none_or(|id| id.name != field.name),
            Mark::Write { .. } | Mark::Free { read_by_rules: false } => true,
            _ => false,
        };
        is_chosen
            && may_be_id
            && !is_owner
            && field.variants.is_none()
            && engine.scopes.number(field.name).is_none()
    };
    of.fields.iter().filter(is_loose).filter_map(|field| {
        let (name, scopes) = (field.name.to_lowercase(), &engine.scopes.declared);
        if let Some(scope) = scopes.iter().find(|it| name.ends_with("id") && stem(it) == stem(&name)) {
            return Some(format!(
                "{:?} in `{}` is not the scope {scope:?}, so nothing checks it, and it may name another tenant: make it that scope's field, or if the handler checks it, give the need `.by_name()`",
                field.name, of.type_name
            ));
        }
        let resource = named_resource(field, of, engine)?;
        let fix = match is_list(field) {
            true => "check each id with `require_found`, and",
            false => "give it `parent` or `moves`, or if it names none or the handler checks it,",
        };
        Some(format!(
            "{:?} in `{}` seems to name one of {resource:?}, and nothing checks which, so it may be another tenant's: {fix} give the need `.by_name()`",
            field.name, of.type_name
        ))
    })
}

/// The fields that a rule reads, that nobody may change, and that a create may set to anything. A time
/// is left out, since it has no one first value. So are the rules for `own`, which are the create's check.
pub(super) fn without_initial(
    of: &Description,
    own: &[PrivilegeIx],
    engine: &Engine,
) -> Vec<String> {
    let all = (1..=engine.model.privileges.len()).map(PrivilegeIx::at);
    let others = Vec::from_iter(all.filter(|it| !own.contains(it)));
    let is_open = |field: &&FieldDescription| {
        let Marks { mark, has_initial, is_owner, is_id, .. } = &field.marks;
        *mark == Mark::Unmarked
            && !(*has_initial || *is_owner || *is_id)
            && field.kind != Some(AttributeType::Timestamp)
            && engine.scopes.number(field.name).is_none()
    };
    let warnings = of.fields.iter().filter(is_open).filter_map(|field| {
        let condition = reader(of, field.name, &others, engine)?;
        Some(format!(
            "{:?} in `{}` may start with any value, and the condition {condition:?} reads it: give it `initial`, or if the handler sets it or any value will do, give the need `.by_name()`",
            field.name, of.type_name
        ))
    });
    warnings.collect()
}

/// `projects`, for a field such as `project` or `target_project_id`.
fn named_resource(field: &FieldDescription, of: &Description, engine: &Engine) -> Option<String> {
    let one = match is_list(field) {
        true => field.name.strip_suffix('s').filter(|it| it.ends_with("_id"))?,
        false => field.name,
    };
    let (name, says_id) = (stem(one), one.to_lowercase().ends_with("id"));
    if !says_id
        && matches!(
            (&field.marks.mark, field.kind),
            (Mark::Free { .. }, Some(AttributeType::String))
        )
    {
        return None;
    }
    let starts =
        [0].into_iter().chain(name.match_indices('_').filter(|_| says_id).map(|(at, _)| at + 1));
    let words = starts.flat_map(|at| [name[at..].to_owned(), name[at..].replace('_', "-")]);
    let mut spellings = words.flat_map(|one| {
        [format!("{one}s"), format!("{one}es"), format!("{}ies", one.trim_end_matches('y')), one]
    });
    let named = spellings
        .find(|id| (says_id || *id != of.resource) && engine.model.resources.get(id).is_some());
    named.or_else(|| (name == "parent").then(|| of.resource.clone()))
}

fn is_list(field: &FieldDescription) -> bool {
    matches!(field.kind, Some(AttributeType::IntList | AttributeType::StringList))
}

fn of_mark(of: &Description, field: &FieldDescription, engine: &Engine) -> Option<String> {
    match (&field.marks.mark, engine.scopes.number(field.name)) {
        (Mark::Free { .. } | Mark::Write { .. }, Some(_)) => Some(
            "is a scope, so a change moves the object to where other roles hold: give it `moves`, or no mark".into(),
        ),
        (Mark::Moves { .. }, None) if is_list(field) => Some(
            "is a list and no scope, so it names no place that the object `moves` to: give it `write`".into(),
        ),
        (Mark::Free { read_by_rules: false }, None) => reader(of, field.name, &[PrivilegeIx::ALL], engine).map(|condition| {
            format!(
                "is `free`, and the condition {condition:?} reads it, so a caller could give themselves rights: give it `write`, or `free(read_by_rules)` if that is meant"
            )
        }),
        _ => None,
    }
}

/// An expression that reads this attribute, in a rule for one of these privileges.
fn reader<'e>(
    of: &Description,
    attribute: &str,
    privileges: &[PrivilegeIx],
    engine: &'e Engine,
) -> Option<&'e str> {
    conditions(of, privileges, engine).into_iter().find(|condition| {
        let mut names =
            engine.conditions.expression(condition).into_iter().flat_map(|it| it.term.names());
        names.any(|name| is_of_object(name) && *name.name == *attribute)
    })
}
